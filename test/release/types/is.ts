/** Compiles only if the value has the type. */
export declare const is: <Expected>(value: NoInfer<Expected>) => void
