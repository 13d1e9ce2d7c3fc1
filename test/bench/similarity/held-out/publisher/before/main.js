import { ffdc } from 'ffdc';
import * as output from './output.js';
import * as pages from './pages.js';
import * as project from './project.js';

const tasks = { ...project, ...pages, ...output };

try {
  await tasks[process.argv[2]](JSON.parse(process.argv[3]));
} catch (error) {
  ffdc.capture(error);
}
