/** The class name and text of an object that is one value. The name is given since a bundler may rename classes. */
export type LibraryValue = [className: string, text: string];

/** An own field that suggests a class, and a function that formats it, or returns undefined for another shape. */
export type ValueClass = [field: string, format: (value: object) => LibraryValue | undefined];
