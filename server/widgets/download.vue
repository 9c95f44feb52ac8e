<template>
  <button type="button" class="plain" @click="ask(null)">{{ label }}</button>
</template>

<script>
module.exports = {
  watch: {
    "file.number"() {
      const link = document.createElement("a");
      link.download = this.file.name;
      link.href = URL.createObjectURL(new Blob([this.file.text], { type: "text/csv" }));
      link.click();
      setTimeout(() => URL.revokeObjectURL(link.href), 60000);
    },
  },
};
</script>
