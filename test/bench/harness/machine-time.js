/** Microseconds on the machine's monotonic clock, so that the times of two processes can be compared. */
export const machineTime = () => Number(process.hrtime.bigint()) / 1000
