import { createCipheriv, timingSafeEqual } from 'node:crypto';
import { ffdc } from 'ffdc';
import jwt from 'jsonwebtoken';

function verifyToken(token) {
  return jwt.verify(token, 'current', { audience: 'api' });
}

export function authenticate({ claims, issuerKey }) {
  const token = jwt.sign(claims, issuerKey);
  try {
    return verifyToken(token);
  } catch (error) {
    ffdc.log(error, null, 'security.authenticate', 'token');
  }
}

export function verifySignature({ given, expected }) {
  const [received, computed] = [Buffer.from(given), Buffer.from(expected)];
  return timingSafeEqual(received, computed);
}

export function sealCookie({ material }) {
  return createCipheriv('aes-256-gcm', material, Buffer.alloc(12));
}

export function isAdmin(account) {
  return account.roles.includes('admin');
}

export function allowsOrigin({ tenant, origin }) {
  return tenant.origins.includes(origin);
}
