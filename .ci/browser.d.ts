// What browsers have that Debian's TypeScript does not know yet.

interface Array<T> {
  toReversed(): T[];
  toSorted(compare?: (a: T, b: T) => number): T[];
}

interface MapConstructor {
  groupBy<K, T>(items: Iterable<T>, key: (item: T) => K): Map<K, T[]>;
}
