/** Why an incident has no locals, or not those of the throw. */
export const NOTES = {
  off: "No local variables: with the option locals: 'next', they are taken at the next occurrence.",
  missed:
    'No local variables: so much was being thrown that this throw was passed over. A later occurrence that has them is captured too.',
  standIn:
    'The local variables are those of the logging call: so much was being thrown that this throw was passed over. A later occurrence that has its own is captured too.',
  unseen: "No local variables: none of the application's code was running when this was thrown or logged.",
  overflow: 'No local variables: V8 cannot pause at the end of the stack.',
  aside: (reason: string): string => `No local variables: ${reason}.`,
};

/** Why the debugger cannot be used. */
export const OBSTACLES = {
  debugger: 'the inspector is open for a debugger',
  denied: 'the inspector is not available',
  heap: 'the heap has been full',
  unsafe: (place: string): string =>
    `this Node.js could abort on a pause at the switch in ${place}; put braces around the body of each case, or use Node.js 24.21 or later`,
};
