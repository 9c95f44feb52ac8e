<template>
  <div :class="['field', control.stops.length ? 'number' : 'words', { off: control.disabled }]" :data-name="control.name">
    <label :for="'field-' + control.name" :title="control.help">{{ control.label }}</label>
    <span class="entry">
      <input
        :id="'field-' + control.name" v-model="draft" type="text" autocomplete="off" spellcheck="false"
        :title="control.help" :placeholder="control.placeholder" :disabled="control.disabled"
        :aria-invalid="String(Boolean(error))" @input="editing = true" @change="commit" @blur="editing = false"
      />
      <select v-if="control.choices.length" :aria-label="control.label + ' menu'" @change="choose">
        <option value="" hidden></option>
        <option v-for="choice in control.choices" :key="choice" :value="choice">{{ choice }}</option>
      </select>
    </span>
    <input
      v-if="control.stops.length" type="range" min="0" :max="control.stops.length - 1" :value="position"
      :aria-label="control.label + ' slider'" :aria-valuetext="draft" :disabled="control.disabled"
      @input="slide" @change="release"
    />
    <p v-if="error" class="error-text" role="alert">{{ error }}</p>
    <p v-else-if="control.warning" class="warning-text">{{ control.warning }}</p>
  </div>
</template>

<script>
const toNumber = (text) => (text === "inf" ? Number.MAX_VALUE : Number(text));

module.exports = {
  data: () => ({ draft: "", held: null, editing: false }),
  created() {
    this.draft = this.control.text;
  },
  computed: {
    accepted() {
      return this.control.text;
    },
    // The stop that the thumb was put at, or else the one nearest to the value.
    position() {
      if (this.held !== null) return this.held;
      const distances = this.control.stops.map((stop) => Math.abs(toNumber(stop) - toNumber(this.accepted)));
      return distances.indexOf(Math.min(...distances));
    },
  },
  watch: {
    accepted: "follow",
    // A preset can undo a typed value before that was ever shown as accepted.
    "control.edition": "follow",
    error(message) {
      if (message) this.held = null;
      else this.follow();
    },
  },
  methods: {
    follow() {
      if (this.editing) return;
      this.draft = this.accepted;
      this.held = null;
    },
    commit() {
      this.editing = false;
      this.enter(this.draft);
    },
    slide(event) {
      this.editing = true;
      this.held = Number(event.target.value);
      this.draft = this.control.stops[this.held];
      if (this.control.live) this.enter(this.draft);
    },
    release() {
      this.editing = false;
      if (!this.control.live) this.enter(this.draft);
    },
    choose(event) {
      this.draft = event.target.value;
      event.target.value = "";
      this.enter(this.draft);
    },
  },
};
</script>
