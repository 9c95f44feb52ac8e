<template>
  <header class="heading-bar" @keydown.esc="explains = false">
    <div class="name-bar">
      <h1>Reciprocity lab</h1>
      <button type="button" :aria-expanded="String(explains)" @click="explains = !explains">What is the game?</button>
    </div>
    <div v-if="explains" class="popover glossary">
      <p>
        Every pair of players plays many rounds. In each round, both choose to cooperate or to defect. Players copy the
        strategies of those who earn more, and with the chance u they try a random one: a mutation.
        <button type="button" @click="explains = false">Close</button>
      </p>
      <dl>
        <dt>C</dt><dd>Cooperate: pay the cost c, so that the other gains the benefit b.</dd>
        <dt>D</dt><dd>Defect: pay nothing, and give nothing.</dd>
        <dt>ALLD</dt><dd>Always defect.</dd>
        <dt>ALLC</dt><dd>Always cooperate.</dd>
        <dt>TFT</dt><dd>Tit for tat: do what the other did last.</dd>
        <dt>GTFT</dt><dd>Generous tit for tat. GTFT(0.1) forgives one D in ten.</dd>
        <dt>WSLS</dt><dd>Win-stay, lose-shift: keep your move if the other cooperated, or else change it.</dd>
      </dl>
    </div>
    <nav class="presets" aria-label="Presets">
      <button v-for="name in names(false)" :key="name" :class="['chip', { current: name === current }]" @click="$emit('load', name)">
        {{ name }}
      </button>
      <select :class="['chip', { current: inMenu }]" aria-label="Other games" :value="inMenu ? current : ''" @change="$emit('load', $event.target.value)">
        <option value="" hidden>Other games</option>
        <option v-for="name in names(true)" :key="name">{{ name }}</option>
      </select>
    </nav>
  </header>
</template>

<script>
module.exports = {
  props: ["presets", "current"],
  data: () => ({ explains: false }),
  computed: {
    inMenu() {
      return this.names(true).includes(this.current);
    },
  },
  methods: {
    names(inMenu) {
      return this.presets.filter((preset) => preset.inMenu === inMenu).map((preset) => preset.name);
    },
  },
};
</script>
