/// Red, green and blue.
pub type Colour = (u8, u8, u8);

/// The palette of Okabe and Ito, which readers with any colour vision can tell apart.
const PALETTE: [Colour; 8] = [
    (0, 114, 178),
    (230, 159, 0),
    (0, 158, 115),
    (204, 121, 167),
    (86, 180, 233),
    (213, 94, 0),
    (110, 110, 110),
    (160, 150, 20),
];
/// The number of colours before they repeat.
pub const MOST_SERIES: usize = PALETTE.len();
/// For references, such as the truth.
pub const BLACK: Colour = (0, 0, 0);
/// For guides.
pub const GREY: Colour = (90, 90, 90);
/// For highlights.
pub const RED: Colour = (214, 20, 20);

/// The colour of a series, counted from 0.
pub fn colour(series: usize) -> Colour {
    PALETTE[series % PALETTE.len()]
}
