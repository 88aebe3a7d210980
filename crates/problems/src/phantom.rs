/// The intensity in tenths, the half axes, the centre, and the turn in degrees. The ellipses are
/// those of Shepp and Logan (1974), and the intensities those of Toft (1996), whose contrast can be
/// seen.
const ELLIPSES: [(i32, [f64; 2], [f64; 2], f64); 10] = [
    (10, [0.69, 0.92], [0.0, 0.0], 0.0),
    (-8, [0.6624, 0.874], [0.0, -0.0184], 0.0),
    (-2, [0.11, 0.31], [0.22, 0.0], -18.0),
    (-2, [0.16, 0.41], [-0.22, 0.0], 18.0),
    (1, [0.21, 0.25], [0.0, 0.35], 0.0),
    (1, [0.046, 0.046], [0.0, 0.1], 0.0),
    (1, [0.046, 0.046], [0.0, -0.1], 0.0),
    (1, [0.046, 0.023], [-0.08, -0.605], 0.0),
    (1, [0.023, 0.023], [0.0, -0.606], 0.0),
    (1, [0.023, 0.046], [0.06, -0.605], 0.0),
];

/// The Shepp–Logan phantom of `size` × `size` pixels from 0 to 1, row by row from the top. The
/// centres of the outermost pixels lie at ±1.
pub fn shepp_logan(size: usize) -> Vec<f64> {
    let middle = (size as f64 - 1.0) / 2.0;
    let place = |index: usize| (index as f64 - middle) / middle.max(0.5);
    let mut tenths = vec![0; size * size];
    for (intensity, [half_width, half_height], centre, degrees) in ELLIPSES {
        let (sin, cos) = libm::sincos(degrees.to_radians());
        for (j, tenths) in tenths.iter_mut().enumerate() {
            let (x, y) = (place(j % size) - centre[0], -place(j / size) - centre[1]);
            let along = (x * cos + y * sin) / half_width;
            let across = (y * cos - x * sin) / half_height;
            if along * along + across * across <= 1.0 {
                *tenths += intensity;
            }
        }
    }
    tenths
        .into_iter()
        .map(|tenths| f64::from(tenths) / 10.0)
        .collect()
}
