/** An object that stands for one value. It names its class, which a bundler may have renamed. */
export type Spelled = [className: string, text: string];

/** A class is told by an own field, and then by `spell`, which gives nothing for an object of another shape. */
export type ValueClass = [field: string, spell: (value: object) => Spelled | undefined];
