package motion

import "cpsd/unit"

// MaxSpeed is the highest speed that a fix or a record may state. It is above
// any road vehicle's, and below the 128 m/s that a record can encode.
const MaxSpeed unit.MetresPerSecond = 120
