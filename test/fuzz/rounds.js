/** How many rounds a fuzz test runs. FUZZ_SCALE multiplies them for a longer hunt. */
export const rounds = (count) => count * Number(process.env.FUZZ_SCALE ?? 1)
