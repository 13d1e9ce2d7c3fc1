import { findLastGroups, type SecretSpan } from './findings.js';

const PASSWORDS = [
  // Password hashes, which can be cracked offline.
  /\$(?:2[abxy]|argon2[id]{1,2}|scrypt|pbkdf2[\w-]{0,8})\$([\w./+=$,-]{20,})/g,
  // ODBC quotes with braces.
  /\bpwd=\{((?:[^}]|\}\})+)/gi,
  /\b(?:sshpass|(?:docker|podman|az) login|mongo(?:sh|dump|restore|import|export)?|cqlsh) (?:[^\n]{0,200}? )?-p ["']?([^\s"'-][^\s"']*)/g,
  /\b(?:sqlcmd|bcp) (?:[^\n]{0,200}? )?-P ?["']?([^\s"']+)/g,
  / -pass(?:in|out|word)? ["']?pass:([^\s"']+)/g,
];

/** Finds the hashes of passwords, and the passwords that a tool takes by a syntax of its own. */
export function findPasswords(text: string, spans: SecretSpan[]): void {
  for (const pattern of PASSWORDS) findLastGroups(text, pattern, spans);
}
