<template>
  <div class="reciprocity lab" @keydown.esc="showsCall = false">
    <template v-if="setting">
      <lab-heading :presets="setting.presets" :current="setting.preset" @load="ask('load', $event)"></lab-heading>
      <p class="story">{{ status.running || setting.hasBegun ? "" : "Press Play." }} {{ setting.story }}</p>
      <main class="stage">
        <div class="toolbar">
          <div class="transport">
            <button :class="['main', action]" @click="ask(action)">{{ status.running ? "Pause" : "Play" }}</button>
            <button @click="ask('step')">Step</button>
            <button @click="ask('reset')">Reset</button>
          </div>
          <lab-field v-bind="field(setting.controls.speed)"></lab-field>
          <lab-picture :markup="pictures.readings"></lab-picture>
        </div>
        <div class="card strategies-card">
          <lab-picture :markup="pictures.strategies" @pick="ask('pick', $event)"></lab-picture>
          <lab-picture :markup="pictures.automaton" @pick="ask('pick', $event)"></lab-picture>
        </div>
        <div class="card players-card">
          <lab-picture :markup="pictures.players" has-players @pick="ask('pick', $event)" @point="$refs.invaders.dropAt($event)"></lab-picture>
          <lab-invaders
            ref="invaders" :choices="setting.invaders" :reports="pictures.invasions" :error="status.errors.drop"
            :has-network="setting.hasNetwork" :ask="ask"
          ></lab-invaders>
        </div>
        <div class="charts">
          <div class="card"><lab-picture :markup="pictures.cooperation"></lab-picture></div>
          <div class="card">
            <lab-picture :markup="pictures.curve" @pick="ask('pick', $event)"></lab-picture>
            <div v-if="setting.hasDots" class="curve-buttons">
              <button @click="ask('download', 'curves.csv')">Save dots</button>
              <button @click="ask('clear')">Clear</button>
            </div>
          </div>
          <div class="card"><lab-picture :markup="pictures.diversity"></lab-picture></div>
        </div>
      </main>
      <aside class="sidebar">
        <section v-for="group in groups(true)" :key="group.title" class="card">
          <h2>{{ group.title }}</h2>
          <lab-field v-for="control in group.controls" :key="control.name" v-bind="field(control)"></lab-field>
        </section>
        <section ref="more" class="card more">
          <div class="more-heading">
            <button :aria-expanded="String(showsMore)" @click="toggleMore">More</button>
            <span class="hint">{{ inUse }}</span>
          </div>
          <div v-for="group in groups(false)" :key="group.title" class="fields" :hidden="!showsMore">
            <h2>{{ group.title }}</h2>
            <lab-field v-for="control in group.controls" :key="control.name" v-bind="field(control)"></lab-field>
          </div>
        </section>
        <div class="exports">
          <button @click="ask('download', 'history.csv')">Download CSV</button>
          <button @click="showsCall = true; copy()">Copy Python call</button>
        </div>
      </aside>
      <div v-if="showsCall" class="popover">
        <p role="status">{{ copyStatus }} <button @click="showsCall = false">Close</button></p>
        <pre>{{ setting.pythonCall }}</pre>
      </div>
    </template>
    <div id="frame" class="messages" :data-number="status.number">
      <p v-if="late" class="notice" role="status">{{ status.notice || "Still working: a generation takes long here." }}</p>
      <p v-if="status.errors.run" class="failure" role="alert">{{ status.errors.run }}</p>
    </div>
  </div>
</template>

<script>
// The browser keeps the time, so the notice comes however busy the server is.
const MILLISECONDS = { change: 300, generation: 2000 };

module.exports = {
  data: () => ({ asked: 0, showsMore: false, showsCall: false, copied: null, copyRefused: false, late: false }),
  computed: {
    setting() {
      return JSON.parse(this.setting_json);
    },
    action() {
      return this.status.running ? "pause" : "play";
    },
    // Rarer settings that are in use, or refused, must not go unnoticed.
    inUse() {
      const rarer = this.groups(false).flatMap((group) => group.controls);
      return rarer.filter((one) => one.is_set || this.status.errors[one.name]).map((one) => one.label).join(", ");
    },
    copyStatus() {
      if (this.copyRefused) return "Select the text to copy it.";
      const isCurrent = this.copied === this.setting.pythonCall && this.status.answered >= this.asked;
      return isCurrent ? "Copied to the clipboard." : "Copying…";
    },
  },
  watch: {
    "status.number": {
      immediate: true,
      handler(number) {
        this.late = false;
        this.wait();
        this.$nextTick(() => this.drawn(number));
      },
    },
    "status.notice": "wait",
    "status.running": "wait",
    "setting.address": { immediate: true, handler: (query) => query && history.replaceState(history.state, "", "?" + query) },
    "setting.pythonCall": "copy",
    "file.number"() {
      const link = document.createElement("a");
      link.download = this.file.name;
      link.href = URL.createObjectURL(new Blob([this.file.text], { type: "text/csv" }));
      link.click();
      setTimeout(() => URL.revokeObjectURL(link.href), 60000);
    },
  },
  methods: {
    // Return the request's number, which `status.answered` reaches once the page shows its effect.
    ask(...request) {
      this.asked = Math.max(this.asked, this.status.answered) + 1;
      this.request([this.asked, ...request]);
      return this.asked;
    },
    field(control) {
      return { control, error: this.status.errors[control.name], answered: this.status.answered, ask: this.ask };
    },
    groups(main) {
      const shown = Object.values(this.setting.controls).filter((one) => one.main === main && one.name !== "speed");
      return [
        { title: "Change while it runs", controls: shown.filter((one) => one.live) },
        { title: "Change and restart", controls: shown.filter((one) => !one.live) },
      ];
    },
    toggleMore() {
      this.showsMore = !this.showsMore;
      this.$nextTick(() => this.$refs.more.scrollIntoView({ block: "nearest" }));
    },
    async copy() {
      if (!this.showsCall) return;
      const code = this.setting.pythonCall;
      [this.copied, this.copyRefused] = [null, false];
      try {
        await navigator.clipboard.writeText(code);
        this.copied = code;
      } catch (refusal) {
        this.copyRefused = true;
      }
    },
    wait() {
      clearTimeout(this.timer);
      const { notice, running } = this.status;
      if (!notice && !running) this.late = false;
      else this.timer = setTimeout(() => (this.late = true), MILLISECONDS[notice ? "change" : "generation"]);
    },
  },
};
</script>
