<template>
  <div class="copy" @keydown.esc="status = ''">
    <button type="button" class="plain" @click="copy">{{ label }}</button>
    <div v-if="status" class="popover">
      <p role="status">{{ status }} <button type="button" class="plain" @click="status = ''">Close</button></p>
      <pre>{{ code }}</pre>
    </div>
  </div>
</template>

<script>
module.exports = {
  data: () => ({ status: "" }),
  methods: {
    async copy() {
      try {
        await navigator.clipboard.writeText(this.code);
        this.status = "Copied to the clipboard.";
      } catch (refusal) {
        this.status = "Select the text to copy it.";
      }
    },
  },
};
</script>
