import { useEffect, useState } from 'preact/hooks';
import type { IncidentRecord } from '../../record/incident.js';
import type { ReportKey } from '../data.js';

/** What the URL's fragment names: `#<key's id>`, or `#<key's id>/<incident's uid>`. Both are empty for the list. */
export interface PageRoute {
  id: string;
  uid: string;
}

export function linkTo({ id }: ReportKey, incident?: IncidentRecord): string {
  return incident ? `#${id}/${encodedUid(incident)}` : `#${id}`;
}

export function incidentAt({ incidents }: ReportKey, { uid }: PageRoute): IncidentRecord | undefined {
  return uid === '' ? incidents[0] : incidents.find((incident) => encodedUid(incident) === uid);
}

export function useRoute(): PageRoute {
  const [hash, setHash] = useState(location.hash);
  useEffect(() => {
    const follow = (): void => setHash(location.hash);
    addEventListener('hashchange', follow);
    follow();
    return () => removeEventListener('hashchange', follow);
  }, []);
  const [id = '', uid = ''] = hash.slice(1).split('/');
  return { id, uid };
}

function encodedUid({ uid }: IncidentRecord): string {
  return encodeURIComponent(uid.toWellFormed());
}
