<template>
  <!-- Not a click: while playing, the element is replaced between press and release. -->
  <div class="reciprocity picture" v-html="markup" @pointerdown="press"></div>
</template>

<script>
module.exports = {
  methods: {
    press(event) {
      const place = event.target.dataset.pick;
      if (place !== undefined) this.pick(Number(place));
    },
  },
};
</script>
