<template>
  <div class="reciprocity-alone">
    <lab-picture :markup="picture" :has-players="has_players" @pick="pick"></lab-picture>
    <lab-picture :markup="automaton" @pick="pick"></lab-picture>
  </div>
</template>
