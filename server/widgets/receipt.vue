<template>
  <span id="frame" :data-number="number" hidden></span>
</template>

<script>
module.exports = {
  watch: {
    number: {
      immediate: true,
      handler(number) {
        this.$nextTick(() => this.drawn(number));
      },
    },
  },
};
</script>
