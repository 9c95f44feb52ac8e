<template>
  <div :class="['field', control.stops.length ? 'number' : 'words', { off: control.disabled }]" :data-name="control.name" @keydown.esc="restore">
    <label :for="'field-' + control.name" :title="control.help">{{ control.label }}</label>
    <span class="entry">
      <input
        :id="'field-' + control.name" v-model="draft" type="text" autocomplete="off" spellcheck="false"
        :title="control.help" :placeholder="placeholder" :disabled="control.disabled"
        :aria-invalid="String(Boolean(error))" @input="type" @keydown.enter="commit" @blur="finish"
      />
      <select v-if="control.choices.length" :aria-label="control.label + ' menu'" :value="menuItem" @change="choose">
        <option value="" hidden></option>
        <option v-for="choice in control.choices" :key="choice" :value="choice">{{ choice }}</option>
      </select>
    </span>
    <input
      v-if="control.stops.length" type="range" min="0" :max="control.stops.length - 1" :value="position"
      :aria-label="control.label + ' slider'" :aria-valuetext="draft" :disabled="control.disabled"
      @input="slide" @change="gesture || finish()" @keydown="gesture = 'key'" @keyup="finish" @blur="finish"
      @pointerdown="gesture = 'pointer'" @pointerup="finish" @pointercancel="scroll"
    />
    <p v-if="error" class="error-text" role="alert">
      {{ error }}
      <button type="button" @pointerdown.prevent @click="restore">Keep {{ control.text || placeholder }}</button>
    </p>
    <p v-else-if="control.warning" class="warning-text">{{ control.warning }}</p>
  </div>
</template>

<script>
const toNumber = (text) => (text === "inf" ? Number.MAX_VALUE : Number(text));

module.exports = {
  props: ["control", "error", "answered", "ask"],
  data: () => ({ draft: "", held: null, chosen: "", editing: false, gesture: null, sent: 0 }),
  created() {
    this.draft = this.control.text;
  },
  computed: {
    placeholder() {
      return this.control.disabled ? "unused" : this.control.choices[0];
    },
    // The stop that the thumb was put at, or else the one nearest to the value.
    position() {
      if (this.held !== null) return this.held;
      const distances = this.control.stops.map((stop) => Math.abs(toNumber(stop) - toNumber(this.control.text)));
      return distances.indexOf(Math.min(...distances));
    },
    // Arrow keys go on from here, also if the last choice came back in another spelling.
    menuItem() {
      const shown = this.draft || this.placeholder;
      return this.control.choices.includes(shown) ? shown : this.chosen;
    },
  },
  watch: { "control.text": "show", answered: "show", error: "show" },
  methods: {
    // Show the value in use, unless an entry is being made, is on its way, or was refused.
    show() {
      if (this.editing || this.answered < this.sent) return;
      if (this.answered > this.sent || this.error) this.chosen = "";
      this.held = null;
      if (!this.error) this.draft = this.control.text;
    },
    commit() {
      this.editing = false;
      this.sent = this.ask("change", this.control.name, this.draft);
    },
    finish() {
      this.gesture = null;
      if (this.editing) this.commit();
    },
    restore() {
      [this.editing, this.held, this.chosen, this.draft] = [false, null, "", this.control.text];
      this.sent = this.ask("change", this.control.name, null);
    },
    // A finger that lands on the slider moves its thumb. If it goes on to scroll the page, that must not count.
    scroll() {
      this.gesture = "scroll";
      this.restore();
    },
    type() {
      this.editing = true;
      this.chosen = "";
    },
    // A slider counts when it is let go, so the values on the way leave no marks in the charts.
    slide(event) {
      if (this.gesture === "scroll") return (event.target.value = this.position);
      this.editing = true;
      this.held = Number(event.target.value);
      this.draft = this.control.stops[this.held];
    },
    choose(event) {
      this.draft = this.chosen = event.target.value;
      this.commit();
    },
  },
};
</script>
