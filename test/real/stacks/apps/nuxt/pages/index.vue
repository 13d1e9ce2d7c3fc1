<template><p>open</p></template>
