from reciprocity.support.plugins import Extensible, users_classes


def test_each_base_knows_only_its_own_subclasses():
    class Rule(Extensible): ...

    class Space(Extensible): ...

    rule, space = type("Nice_One", (Rule,), {}), type("NiceOne", (Space,), {})
    assert users_classes(Rule) == {"rule": Rule, "niceone": rule}
    assert users_classes(Space) == {"space": Space, "niceone": space}


def test_a_class_defined_again_replaces_the_old_one_wherever_it_inherits_from():
    class Base(Extensible): ...

    class Middle(Base): ...

    old, new = type("Mine", (Middle,), {}), type("Mine", (Base,), {})
    assert users_classes(Base)["mine"] is new is not old
