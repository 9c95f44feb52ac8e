<template>
  <form class="invaders" @submit.prevent="drop([strategy, count])">
    <label for="invader-count">Invade with</label>
    <span class="entry count">
      <input id="invader-count" v-model="count" type="text" aria-label="Number of invaders" autocomplete="off" />
    </span>
    <span class="entry strategy">
      <input v-model="strategy" type="text" aria-label="Invading strategy" autocomplete="off" spellcheck="false" />
      <select aria-label="Invading strategy menu" @change="choose">
        <option value="" hidden></option>
        <option v-for="choice in choices" :key="choice" :value="choice">{{ choice }}</option>
      </select>
    </span>
    <button type="submit" class="plain">Drop</button>
    <p v-if="error" class="error-text" role="alert">{{ error }}</p>
    <p v-else id="invasion" class="hint">{{ report || "A name, or chances to cooperate such as 1, 0, 0, 1." }}</p>
  </form>
</template>

<script>
module.exports = {
  data: () => ({ strategy: "GTFT(0.1)", count: "10" }),
  methods: {
    choose(event) {
      this.strategy = event.target.value;
      event.target.value = "";
    },
  },
};
</script>
