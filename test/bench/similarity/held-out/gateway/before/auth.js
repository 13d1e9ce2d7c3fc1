import { createCipheriv, timingSafeEqual } from 'node:crypto';
import { ffdc } from 'ffdc';
import jwt from 'jsonwebtoken';

export function authenticate({ claims, issuerKey }) {
  const token = jwt.sign(claims, issuerKey);
  try {
    return jwt.verify(token, 'current', { audience: 'api' });
  } catch (error) {
    ffdc.log(error, null, 'auth.authenticate', 'verify');
  }
}

export function checkWebhook({ given, expected }) {
  return timingSafeEqual(Buffer.from(given), Buffer.from(expected));
}

export function sealCookie({ material }) {
  return createCipheriv('aes-256-gcm', material, Buffer.alloc(12));
}

export function isAdmin(user) {
  return user.roles.includes('admin');
}
