<template><p>{{ (5).toFixed($route.query.digits) }}</p></template>
