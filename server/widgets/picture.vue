<template>
  <!-- Marks take no click event: while playing, they are replaced between press and release. -->
  <div
    class="reciprocity picture" v-html="markup" v-bind="hasPlayers ? FOCUSABLE : {}"
    @pointerdown="press" @pointerup="release" @keydown="key" @click="$event.target.matches('button') && $emit('pick', 'close')"
  ></div>
</template>

<script>
const MOST_DRIFT = 12; // pixels

module.exports = {
  props: { markup: String, hasPlayers: Boolean },
  data: () => ({
    FOCUSABLE: { tabindex: 0, role: "group", "aria-label": "Select a player with the arrow keys" },
  }),
  mounted() {
    this.paint();
  },
  updated() {
    this.paint();
  },
  methods: {
    // A large lattice comes as the colours of its cells. An image would flicker while it is decoded.
    paint() {
      const canvas = this.$el.querySelector("canvas[data-pixels]");
      if (!canvas) return;
      const bytes = atob(canvas.dataset.pixels);
      const image = new ImageData(canvas.width, canvas.height);
      for (let place = 0; place < bytes.length; place++) image.data[place] = bytes.charCodeAt(place);
      canvas.getContext("2d").putImageData(image, 0, 0);
    },
    columns() {
      return Number(this.$el.querySelector("svg[data-columns]").dataset.columns);
    },
    markAt(event) {
      if (!event.target.matches(".cells")) return event.target.closest("[data-pick]")?.dataset.pick;
      const [side, box] = [this.columns(), event.target.getBoundingClientRect()];
      const cell = (share) => Math.min(Math.max(Math.floor(share * side), 0), side - 1);
      return `player ${cell((event.clientY - box.top) / box.height) * side + cell((event.clientX - box.left) / box.width)}`;
    },
    select(mark) {
      this.selected = mark;
      this.$emit("pick", mark);
    },
    press(event) {
      const mark = event.button === 0 && this.markAt(event);
      this.pressed = mark && { mark, x: event.clientX, y: event.clientY };
      if (mark) this.$el.setPointerCapture(event.pointerId);
    },
    // What counts is the mark that was pressed. A finger that goes on to scroll the page is never released here.
    release(event) {
      const { mark, x, y } = this.pressed || {};
      this.pressed = null;
      if (!mark || Math.hypot(event.clientX - x, event.clientY - y) > MOST_DRIFT) return;
      this.select(mark);
      if (this.hasPlayers) this.point();
    },
    point() {
      this.$emit("point", Number(this.selected.split(" ")[1]));
    },
    players() {
      if (this.$el.querySelector(".cells")) return Array.from({ length: this.columns() ** 2 }, (_, n) => `player ${n}`);
      return Array.from(this.$el.querySelectorAll("[data-pick]"), (tile) => tile.dataset.pick);
    },
    key(event) {
      if (!this.hasPlayers || event.target !== this.$el || event.altKey || event.ctrlKey || event.metaKey) return;
      const [players, columns] = [this.players(), this.columns()];
      const place = players.indexOf(this.selected);
      const step = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -columns, ArrowDown: columns }[event.key];
      const confirms = event.key === "Enter" || event.key === " ";
      if (event.key === "Escape") this.select("");
      else if (!step && !confirms) return;
      else if (place < 0) this.select(players[0]);
      else if (confirms) this.point();
      else this.select(players.at((place + step) % players.length));
      event.preventDefault();
    },
  },
};
</script>
