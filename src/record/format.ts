/** The store format's version: the value of the `ffdc` field that opens every record. */
export const FORMAT_VERSION = 1;

/** The most that one incident may take on disk, whatever the options say. */
export const MAX_INCIDENT_BYTES = 32 * 1024 * 1024;

/** Readers refuse a record past these limits. The library never writes one that reaches either. */
export const MAX_RECORD_BYTES = 128 * 1024 * 1024;
export const MAX_RECORD_NESTING = 256;

/** Keys and summary messages are cut to these lengths, which bounds a writer's counts. */
export const MAX_KEY_PART_LENGTH = 256;
export const MAX_MESSAGE_LENGTH = 500;
