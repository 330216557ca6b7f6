/** What is called: a bare name, or a member of an object. */
export type Callee =
  | { type: "Identifier"; name: string }
  | {
    type: "MemberExpression";
    /** All that stands before the last dot: `"assert.strict"` in `assert.strict.equal`. */
    object: string;
    member: string;
  };

/** One parameter of a signature. */
export interface Parameter {
  /** The name, without brackets or dots. */
  name: string;
  /** Whether a call may leave it out: true of `[name]` and of `...name`. */
  optional: boolean;
  /** Present only on `...name`, which comes last and takes any number of arguments. */
  rest?: true;
}

/** A parsed signature. */
export interface Signature {
  /** What is called. */
  callee: Callee;
  /** The parameters, in order. */
  args: Parameter[];
}
