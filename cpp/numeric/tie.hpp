// When two maxima count as one. See docs/methods/search.md.
#pragma once

namespace critplane {

// Maxima this close, relative, are equal but for rounding. No tie is narrower.
constexpr double exact_tie = 1e-4;
// What is tied at this many times the width is nearly tied.
constexpr double near_width = 2.5;
// A nearly tied plane matters if it is more damaging by this share.
constexpr double near_gain = 0.03;
// A maximum with a higher plane within this angle is a ripple on that plane's slope.
constexpr double ripple_reach = 0.2;
// A quantity near zero is tied within a share of this share of the node's stresses, or noise would
// decide.
constexpr double least_scale = 0.1;

}  // namespace critplane
