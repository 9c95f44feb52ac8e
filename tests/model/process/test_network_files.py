"""Files in the forms in which networks are saved and published."""

import bz2
import gzip
import lzma
import zipfile

import networkx as nx
import numpy as np
import pytest
import scipy.io

from reciprocity.model import Network
from reciprocity.model.parameters import Parameters
from reciprocity.model.process import network_files
from reciprocity.model.process.named_networks import read_named_network, read_network

pytestmark = pytest.mark.filterwarnings("error")

PAW = Network(nx.Graph([(0, 1), (0, 2), (1, 2), (2, 3)]))
HEAVY = Network(nx.Graph((a, b, {"weight": w}) for a, b, w in [(0, 1, 1), (0, 2, 2.5), (1, 2, 3), (2, 3, 0.1)]))
CONTACTS = "0 11 12\n20 11 13\n20 11 12\n40 12 13\n60 13 14\n"
VERTICES = '*Vertices 4\n1 "Ann Lee" 0.1 0.2 0.5\n2 Bo\n3 Cy\n4 Di\n'


@pytest.fixture
def saved(tmp_path):
    def saved(content, name="edges.csv"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return saved


@pytest.mark.parametrize(
    "content",
    [
        "0,1\n0,2\n1,2\n2,3",
        "\ufeffsource;target\r\n2;3\r\n0;1\r\n;\r\n0;2\r\n1;2\r\n",
        "# a comment\n0\t1\n0\t2\n\n1\t2\n2\t3\n1\t0\n",
        "  0   1\n  0 \t 2\n  1   2\n  2   3\n",
        "left, right\n0, 1\n0, 2\n1, 2\n2, 3\n",
        "0 1 {}\n0 2 {}\n1 2 {'colour': 'red'}\n2 3 {}\n",
        ",source,target\n0,0,1\n1,0,2\n2,1,2\n3,2,3\n",
        '"","V1","V2"\n"1",1,2\n"2",1,3\n"3",2,3\n"4",3,4\n',
        "Source,Target,Type,Id,Weight\n0,1,Undirected,0,1\n0,2,Undirected,1,1.0\n1,2,Undirected,2,1\n2,3,Undirected,3,1",
        "0.000e+00 1.000e+00\n0.000e+00 2.000e+00\n1.000e+00 2.000e+00\n2.000e+00 3.000e+00\n",
        ",0,,1\n,0,,2\n,1,,2\n,2,,3\n",
        "sep=;\n0;1;\n0;2;\n1;2;\n2;3;\n",
        "Ann,Bo\nAnn,Cy D.\nBo,Cy D.\nCy D.,Di\n",
        'from to\nAnn Bo\nAnn "Cy D."\nBo "Cy D."\n"Cy D." Di\n',
        "Node 1;Node 2\nLee, A;Roy, B\nLee, A;Zoë\nRoy, B;Zoë\nZoë;Di\n".encode("cp1252"),
        "a\tb\na\tc\nb\tc\nc\td\n".encode("utf-16"),
        "Friends in class 4\n\nsource,target\n0,1\n0,2\n1,2\n2,3\n",
        "source,target\r\r\n0,1\r\r\n0,2\r\r\n1,2\r\r\n2,3",
        "0 1 # a note\r0\t2\r1 2\r2 3",
        "time\ti\tj\n5\ta\tb\n6\ta\tc\n7\tb\tc\n8\tc\td\n9\tb\ta\n",
        "id,person_a,person_b,place\n1,a,b,x\n2,a,c,y\n3,b,c,x\n4,c,d,x\n",
        "4 4\n0 1 1\n0 2 1\n1 2 1\n2 3 1\n",
        ",0,1\n0,0,1\n1,0,2\n2,1,2\n3,2,3\n",
        "source,target,weight\n0,1,1\n0,2,1\n0,3,0\n1,2,1\n2,3,1\n",
        "% sym unweighted\n% 4 4 4\n1 2\n1 3\n2 3\n3 4\n",
        "% sym unweighted\n1 2 1\t100\n1 3 1\t130\n2 3 1\t170\n3 4 1\t190\n",
        '#Friends, 2020\n"#a" "#b"\n"#a" c\n"#b" c\n#c d\nc d\n',
        "0 1 1 0\n1 0 1 0\n1 1 0 1\n0 0 1 0\n",
        "A title\n\n;a;b;c;d\na;0;1;1;0\nb;1;0;1;0\nc;1;1;0;1\nd;0;0;1;0\n",
        "a b c d\na 0 1 1 0\nb 1 0 1 0\nc 1 1 0 1\nd 0 0 1 0\n",
        "0,1,2,3\n0,1,1,0\n1,0,1,0\n1,1,0,1\n0,0,1,0\n",
        ",0,1,2,3\n0,0,1,1,0\n1,1,0,1,0\n2,1,1,0,1\n3,0,0,1,0\n",
        "a,0,1,1,0\nb,1,0,1,0\nc,1,1,0,1\nd,0,0,1,0\n",
        "%MatrixMarket matrix coordinate pattern symmetric\n4 4 4\n2 1\n3 1\n3 2\n4 3\n",
    ],
    ids=repr,
)
def test_tables_as_people_save_them(saved, content):
    assert Network.read(saved(content)) == PAW


@pytest.mark.parametrize(
    ("content", "choice"),
    [
        ("Source,Target,Id,Weight\na,b,0,1\na,c,1,2.5\nb,c,2,3\nc,d,3,0.1\nb,a,4,1.0\n", {}),
        ("weight;who;whom\n1;0;1\n2,5;0;2\n3;1;2\n0,1;2;3\n", {}),
        ("0 1 {'weight': 1}\n0 2 {'a': 'b c', 'weight': np.float64(2.5)}\n1 2 {'weight': 3}\n2 3 {'weight': 0.1}", {}),
        ("% sym posweighted\n1 2 1\n1 3 2.5\n2 3 3\n3 4 .1\n", {}),
        ("0 1 2.5 0\n1 0 3 0\n2.5 3 0 0.1\n0 0 0.1 0\n", {}),
        ("0 1 1\n0 2 2,5\n1 2 3\n2 3 0,1\n", {"weight": 2}),
        ("from,to,Hours\na,b,1\na,c,2.5\nb,c,3\nc,d,0.1\n", {"weight": "hours"}),
        ("n,who,whom\n1,a,b\n2.5,a,c\n3,b,c\n0.1,c,d\n", {"source": "who", "target": 2, "weight": 0}),
    ],
    ids=repr,
)
def test_weights_count_unless_they_are_ignored(saved, content, choice):
    assert Network.read(saved(content), **choice) == HEAVY
    assert Network.read(saved(content), **choice, ignore_weights=True) == PAW


@pytest.mark.parametrize(
    ("content", "choice"),
    [
        (CONTACTS, {"source": 1, "target": 2}),
        ("0 1 7\n0 2 0.5\n1 2 -3\n2 3 1\n", {"ignore_weights": True}),
        ("0 1 1\n0 2 1\n0 3 0\n1 2 1\n2 3 1\n", {"weight": 2}),
        ("who,whom\nAnn,Bo\nAnn,Cy\nBo,Cy\nCy,Di\n", {"source": "who", "target": "whom", "weight": None}),
        ("4 3\n1 2\n1 3\n2 3\n", {"source": 0, "target": 1}),
        ("from,to,hours\na,b,1\na,c,2\nb,c,3\nc,d,4\n", {"ignore_weights": True}),
    ],
    ids=repr,
)
def test_a_choice_settles_a_doubt(saved, content, choice):
    assert Network.read(saved(content), **choice) == PAW
    if "who" not in content:
        with pytest.raises(ValueError, match=r"Row \d is \[.*source=0, target=1"):
            Network.read(saved(content))


@pytest.mark.parametrize("form", ["gml", "graphml", "gexf", "pajek"])
@pytest.mark.parametrize("packing", ["", ".gz"])
def test_the_formats_of_networkx_keep_names_and_weights(tmp_path, form, packing):
    file = tmp_path / f"club.{form.replace('pajek', 'NET')}{packing}"
    graph = nx.relabel_nodes(HEAVY.to_networkx(), dict(enumerate(["Zoë", "Bo B", "Cy", "Di"])))
    getattr(nx, f"write_{form}")(graph, file)
    assert (Network.read(file), Network.read(file).nodes) == (HEAVY, tuple(graph))
    assert Network.read(file, ignore_weights=True) == PAW


@pytest.mark.parametrize("symmetry", ["symmetric", "general"])
@pytest.mark.parametrize("form", [nx.to_numpy_array, nx.to_scipy_sparse_array])
def test_matrix_market(tmp_path, form, symmetry):
    scipy.io.mmwrite(tmp_path / "club.mtx", form(HEAVY.to_networkx()), symmetry=symmetry)
    assert Network.read(tmp_path / "club.mtx") == HEAVY


def gml(*values):
    nodes = "".join(f'node [ id {i} label "same" ]\n' for i in range(4))
    ends = [(0, 1), (0, 2), (1, 2), (2, 3), (1, 0)]
    edges = "".join(f"edge [ source {a} target {b} value {w} ]\n" for (a, b), w in zip(ends, values, strict=True))
    return f'Creator "x"\ngraph\n[\n{nodes}{edges}]'


@pytest.mark.parametrize(
    ("name", "content", "choice", "network"),
    [
        ("a.gml", gml(1, 1, 1, 1, 1), {}, PAW),
        ("a.gml", gml(1, 2.5, 3, 0.1, 1), {"weight": "value"}, HEAVY),
        ("a.net", f"% a note\r\n{VERTICES}*Arcs\n\n*Edges\n1 2\n1 3 2.5\n% a note\n2 3 3\n3 4 0.1\n", {}, HEAVY),
        ("a.net", "*Vertices 4\n*Edges\n1 2\n1 3\n2 3\n3 4\n", {}, PAW),
        ("a.net", f"{VERTICES}*Matrix\n0 1 1 0\n1 0 1 0\n1 1 0 1\n0 0 1 0\n", {}, PAW),
    ],
)
def test_graph_formats_as_they_are_published(saved, name, content, choice, network):
    assert Network.read(saved(content, name), **choice) == network


def test_compressed_tables(saved, tmp_path):
    text = b"0 1\n0 2\n1 2\n2 3\n"
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("a.txt", text)
    files = [saved(module.compress(text), f"a.{end}") for module, end in ((gzip, "gz"), (bz2, "bz2"), (lzma, "xz"))]
    assert {Network.read(file) for file in (*files, tmp_path / "a.zip")} == {PAW}


def test_the_two_sides_of_a_bipartite_file_are_different_nodes(saved):
    network = Network.read(saved("% bip unweighted\n1 1\n1 2\n2 1\n"))
    assert list(network.to_networkx().edges) == [((0, 1), (1, 1)), ((0, 1), (1, 2)), ((0, 2), (1, 1))]


def test_self_loops_and_lone_nodes_are_left_out_with_a_note(saved):
    with pytest.warns(UserWarning, match="2 self-loops and 1 lone node"):
        assert Network.read(saved("# From\tTo\n0\t1\n1\t0\n0\t2\n1\t2\n2\t2\n2\t3\n9\t9\n")) == PAW


def test_a_file_keeps_its_names_and_may_be_given_as_text(saved):
    file = saved("source,target\nZoë,007\n007,7\n")
    assert Parameters(network=str(file)).graph.nodes == ("Zoë", "007", "7")
    assert Parameters(network=file).as_plain()["network"] == str(file)
    with pytest.raises(ValueError, match="must be one of"):
        read_named_network("network", str(file))
    assert Network.read(saved(f"{2**60} {2**60 + 1}\n{2**60} 1\n")).nodes == (1, 2**60, 2**60 + 1)


def test_a_choice_of_columns_has_a_text_that_reads_back(saved, tmp_path):
    file = saved(CONTACTS, "day (1).dat")
    parameters = Parameters(network=read_network("network", "day (1).dat (source=1,target = 2)", tmp_path))
    assert parameters.as_plain()["network"] == f"{file}(source=1, target=2)"
    assert Parameters(**parameters.as_plain()).graph == PAW
    file = saved("a,b,Zeit (µs)\n0,1,1\n0,2,2\n1,2,0\n")
    assert Parameters(network=f'"{file}(source=b,target=A, ignore_weights=true)"').graph.edge_count == 3
    chosen = Network.read(file, weight="Zeit (µs)", ignore_weights=True)
    assert Parameters(network=str(chosen)).graph == chosen == Network(nx.star_graph(2))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no edges"),
        ("source,target\n", "no edges"),
        ("0,1\n1,2\n5\n", "Row 3.*lone node"),
        ("# a note\n0,1\n\n1,2\n2,\n", "Row 5"),
        ("0,1\n1,NA\n", "Row 2.*missing value"),
        ("0,1\n#REF!,1\n", "Row 2.*missing value"),
        ("0,1,0.5\n1,2,2\n", r"Row 1 is \['0', '1', '0.5'\].*weight=2"),
        ("wave,who,whom\n1,a,b\n2,b,c\n", "which two columns"),
        ("a,b,c,d\n", "which two columns"),
        ("Bo Cy\nCy Ann Lee\n", "which two columns"),
        ("source,target,Gewicht\na,b,1\nb,c,3\n", "'Gewicht' could be weights"),
        ("source,target,weight\na,b,1\nb,c,\n", "'b' and 'c'.*missing"),
        ("source,target,weight\na,b,1\nb,c,-2\n", "negative"),
        ("source;target;weight\na;b;1\nb;c;1,500\n", "1,500.*ambiguous"),
        ("source,target,weight\na,b,1\nb,a,2\n", "twice, with different weights"),
        ("Source,Target,Type\na,b,Directed\n", "directed"),
        ("% asym unweighted\n1 2\n2 3\n", "directed"),
        ("0 1 0\n0 0 1\n1 0 0\n", "directed"),
        ("who,whom\nAnn,Bo\nBo,Cy\n", "ambiguous"),
        ("Exported,today\nsource,target\nAnn,Bo\n", "ambiguous"),
        ("0,1\nsource,target\n1,2\n", "header among its edges"),
        ("3 2\n0 1\n1 2\n", "count the nodes and edges"),
        ("Ann,Bo\nBo,ANN\n", "'Ann' and 'ANN' could be one node"),
        ("Ann Lee,Bo\nBo,Ann  Lee\n", "could be one node"),
        ("#x a\na b\nb c\n", "comment or an edge"),
        ("a b\nb #x\n#x d\n", "comment or an edge"),
        ('a,b\nb,"c\n', "not a table"),
        (b"PK\x03\x04\x00\x00", "not a text file"),
    ],
    ids=repr,
)
def test_a_table_that_cannot_work_is_refused_with_the_cause(saved, content, message):
    with pytest.raises(ValueError, match=rf"edges\.csv.*{message}"):
        Network.read(saved(content))


@pytest.mark.parametrize(
    ("name", "content", "choice", "message"),
    [
        ("a.dat", CONTACTS, {"ignore_weights": True}, "which two columns"),
        ("a.dat", "0 1 1\n1 2 0\n2 3 1\n0 2 1\n", {"ignore_weights": True}, "could be weights"),
        ("a.dat", CONTACTS, {"source": 1}, "both source and target"),
        ("a.dat", CONTACTS, {"source": 1, "target": 3}, "no one column 3"),
        ("a.dat", CONTACTS, {"source": 1, "target": 2, "weight": 2}, "which column holds the weights"),
        ("a.gml", gml(1, 2, 3, 4, 1), {}, "'value' could be weights"),
        ("a.gml", gml(1, 1, 1, 1, 1), {"source": 0, "target": 1}, "no such columns"),
        ("a.gml", "graph [ node [", {}, "not in the format"),
        ("a.graphml", "<graphml", {}, "not in the format"),
        ("a.net", f"{VERTICES}*Arcs\n1 2\n", {}, "directed"),
        ("a.net", f"{VERTICES}*Edgeslist\n1 2 3 4\n", {}, "one section"),
        ("a.net", f"{VERTICES}*Arcs\n1 2\n*Edges\n3 4\n", {}, "one section"),
        ("a.net", f"{VERTICES.replace('Cy', 'Bo')}*Edges\n1 2\n3 4\n", {}, "label of its own"),
        ("a.mtx", "%%MatrixMarket matrix coordinate pattern general\n2 3 1\n1 3\n", {}, "square"),
        ("a.txt", '"from" "to"\n"1" "a" "b"\n"2" "b" "c"\n', {}, "header .* is too short"),
        ("a.csv", ",a,b,c\na,,1,\nb,1,,1\nc,,1,\n", {"ignore_weights": True}, "Write 0 for no edge"),
        ("a.txt", gml(1, 1, 1, 1, 1), {}, r"ending of one of these formats: \.gml"),
        ("a.gz", "0 1\n", {}, "can't be read"),
    ],
)
def test_a_file_or_choice_that_cannot_work_is_refused_with_the_cause(saved, name, content, choice, message):
    with pytest.raises(ValueError, match=message):
        Network.read(saved(content, name), **choice)


def test_a_file_past_the_limit_is_refused_before_it_is_parsed(saved, monkeypatch):
    monkeypatch.delattr(network_files, "read_table")
    with pytest.raises(ValueError, match="limit of 5,000,000 edges"):
        Network.read(saved(gzip.compress(b"1 2\n" * 5_100_000, 1), "a.gz"))


@pytest.mark.parametrize("seed", range(5))
def test_a_weighted_graph_comes_back_exactly(tmp_path, seed):
    graph, rng = nx.barabasi_albert_graph(30, 2, seed), np.random.default_rng(seed)
    nx.set_edge_attributes(graph, {edge: rng.lognormal(0, 10) for edge in graph.edges}, "weight")
    nx.to_pandas_edgelist(graph).sample(frac=1, random_state=rng).to_csv(tmp_path / "edges.csv")
    nx.to_pandas_adjacency(graph).to_csv(tmp_path / "matrix.csv")
    np.savetxt(tmp_path / "matrix.txt", nx.to_numpy_array(graph))
    assert {Network.read(file) for file in tmp_path.iterdir()} == {Network(graph)}
