import { render } from 'preact';
import { DATA_ELEMENT, type ReportData } from '../data.js';
import { App } from './app.js';

const report: ReportData = JSON.parse(document.getElementById(DATA_ELEMENT)?.textContent ?? '');
render(<App report={report} />, document.body.appendChild(document.createElement('div')));
