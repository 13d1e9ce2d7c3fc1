import { ffdc } from 'ffdc';
import * as output from './output.js';
import * as project from './project.js';
import * as render from './render.js';

const tasks = { ...project, ...render, ...output };

try {
  await tasks[process.argv[2]](JSON.parse(process.argv[3]));
} catch (error) {
  ffdc.capture(error);
}
