import type { MergedEntry } from '../record/counts/merged-entry.js';
import type { IncidentRecord } from '../record/incident.js';

/** The id of the element that holds the data, as JSON. */
export const DATA_ELEMENT = 'ffdc-data';

/** All that the page shows. It is redacted before it gets here. */
export interface ReportData {
  /** The applications' names, or else the stores'. */
  subject: string;
  made: string;
  /** The version of ffdc. */
  version: string;
  /** The filters, as they were typed. */
  filters: string[];
  /** Notices of what is missing from the report. */
  omissions: string[];
  keys: ReportKey[];
}

export interface ReportKey extends Omit<MergedEntry, 'incidents' | 'key'> {
  /** Keys with the same number have the same root cause. */
  cause: number;
  known?: ReportMark;
  /** Newest first. */
  incidents: IncidentRecord[];
  /** How many of the key's stored incidents are not in the report. */
  leftOut?: number;
}

export interface ReportMark {
  standing: 'known' | 'fixed' | 'regressed';
  note: string;
  url?: string;
  /** `in 1.10` or `on 2026-03-05` */
  fixed?: string;
}
