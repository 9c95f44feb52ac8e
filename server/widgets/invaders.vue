<template>
  <form class="invaders" @submit.prevent="ask('drop', strategy, count, null)">
    <label for="invader-count">Invade with</label>
    <span class="entry count">
      <input id="invader-count" v-model="count" type="text" aria-label="Number of invaders" autocomplete="off" />
    </span>
    <span class="entry strategy">
      <input v-model="strategy" type="text" aria-label="Invading strategy" autocomplete="off" spellcheck="false" />
      <select
        aria-label="Invading strategy menu" :value="choices.includes(strategy) ? strategy : ''"
        @change="strategy = $event.target.value"
      >
        <option value="" hidden></option>
        <option v-for="choice in choices" :key="choice" :value="choice">{{ choice }}</option>
      </select>
    </span>
    <button type="submit">Drop</button>
    <label v-if="hasNetwork" class="hint whole-line">
      <input v-model="placing" type="checkbox" /> Place the invaders where I click
    </label>
    <div class="outcomes hint whole-line">
      <p v-if="error" class="error-text" role="alert">{{ error }}</p>
      <p v-else-if="!reports">A name, or chances to cooperate such as 1, 0, 0, 1.</p>
      <div id="invasion" v-html="reports"></div>
    </div>
  </form>
</template>

<script>
module.exports = {
  props: ["choices", "reports", "error", "hasNetwork", "ask"],
  data: () => ({ strategy: "GTFT(0.1)", count: "10", placing: false }),
  methods: {
    dropAt(player) {
      if (this.hasNetwork && this.placing) this.ask("drop", this.strategy, this.count, player);
    },
  },
};
</script>
