//! `pictures/` holds one ramp of 24 × 16 pixels, saved by Pillow, ImageMagick, tifffile, NumPy and
//! SciPy. At row i and column j its grey is g = 8i + 5j, its colour (g, 255 − g, 3j + 60) and its
//! alpha 10j.

use std::fs;
use std::path::{Path, PathBuf};

use trustspa_files::Picture;

fn path_of(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/pictures")
        .join(name)
}

fn grey(i: f64, j: f64) -> f64 {
    (8.0 * i + 5.0 * j) / 255.0
}

fn luma(i: f64, j: f64) -> f64 {
    0.299 * grey(i, j) + 0.587 * (1.0 - grey(i, j)) + 0.114 * (3.0 * j + 60.0) / 255.0
}

fn over_white(value: f64, j: f64) -> f64 {
    1.0 - (1.0 - value) * 10.0 * j / 255.0
}

/// Returns its notes.
#[track_caller]
fn assert_shows(name: &str, tolerance: f64, expected: impl Fn(f64, f64) -> f64) -> String {
    let picture = Picture::read(&path_of(name)).unwrap();
    assert_eq!(
        [
            [picture.height, picture.width],
            Picture::measure(&path_of(name)).unwrap()
        ],
        [[16, 24]; 2]
    );
    for (place, pixel) in picture.pixels.iter().enumerate() {
        let expected = expected((place / 24) as f64, (place % 24) as f64);
        assert!(
            (pixel - expected).abs() <= tolerance,
            "{name}, pixel {place}: {pixel} for {expected}"
        );
    }
    picture.notes.join("; ")
}

fn read_bytes(bytes: &[u8]) -> Result<Picture, String> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("photo");
    fs::write(&path, bytes).unwrap();
    Picture::read(&path).map_err(|error| error.to_string())
}

#[test]
fn every_depth_and_colour_type_becomes_grey() {
    assert_eq!(assert_shows("grey.png", 0.0, grey), "");
    assert_shows("grey-16.png", 1e-15, |i, j| {
        (256.0 * 255.0 * grey(i, j) + 100.0) / 65535.0
    });
    assert_shows("palette.png", 1e-15, grey);
    assert_shows("one-bit.png", 0.0, |i, j| grey(i, j).round());
    assert!(
        assert_shows("grey-alpha.png", 1e-15, |i, j| over_white(grey(i, j), j))
            .contains("transparent")
    );
    assert_shows("colour-alpha.png", 1e-15, |i, j| over_white(luma(i, j), j));
    for name in ["colour.png", "colour-16-interlaced.png"] {
        assert!(assert_shows(name, 1e-15, luma).contains("luma"));
    }
    assert_shows("grey.jpg", 0.01, grey);
    for name in ["colour.jpg", "progressive.jpg", "inks.jpg"] {
        assert_shows(name, 0.01, luma);
    }
}

#[test]
fn every_format_gives_the_pixels_of_the_png() {
    let greys = [
        "grey.bmp",
        "grey.gif",
        "grey.pgm",
        "grey-lzw.tif",
        "palette.tif",
        "white-is-zero.tif",
    ];
    for name in greys
        .into_iter()
        .chain(["grey-16-big-endian.tif", "twelve-bits.pgm"])
    {
        assert_eq!(assert_shows(name, 0.0, grey), "", "{name}");
    }
    let arrays = [
        "colour.npy",
        "colour-fortran.npy",
        "two.mat:colour",
        "colour-v73.mat",
    ];
    for name in arrays
        .into_iter()
        .chain(["colour.bmp", "colour.ppm", "colour-planar.tif"])
    {
        assert_eq!(
            assert_shows(name, 1e-15, luma),
            "took the luma of its colours",
            "{name}"
        );
    }
    assert_shows("one-bit.tif", 0.0, |i, j| grey(i, j).round());
    assert_shows("grey-alpha.tif", 1e-15, |i, j| over_white(grey(i, j), j));
    assert!(assert_shows("floats.tif", 1e-7, grey).contains("took 1 as white"));
    assert!(assert_shows("two.mat", 0.0, grey).contains("took 255 as white"));
}

#[test]
fn a_partly_used_depth_gets_a_note_and_the_peak_corrects_it() {
    let notes = assert_shows("twelve-bits.png", 1e-15, |i, j| {
        grey(i, j) * 4080.0 / 65535.0
    });
    crate::assert_has(&notes, &["only 12", "peak = 4095"]);
    let picture = Picture::read_with_peak(&path_of("twelve-bits.png"), Some(4080.0)).unwrap();
    assert_eq!(picture, Picture::read(&path_of("grey.png")).unwrap());
    assert!(
        Picture::read_with_peak(&path_of("grey.png"), Some(100.0))
            .unwrap()
            .notes[0]
            .contains("above white")
    );
}

#[test]
fn every_orientation_is_turned_upright() {
    for tag in 2..=8 {
        assert!(assert_shows(&format!("turned-{tag}.png"), 0.0, grey).contains("orientation"));
    }
    assert_shows("turned-6.jpg", 0.01, grey);
}

#[test]
fn a_cut_file_is_refused_or_still_has_all_its_pixels() {
    for name in [
        "colour.png",
        "colour-16-interlaced.png",
        "colour.jpg",
        "progressive.jpg",
        "turned-6.jpg",
        "grey.gif",
        "colour.bmp",
        "grey.pgm",
        "grey-lzw.tif",
        "colour.npy",
    ] {
        let bytes = fs::read(path_of(name)).unwrap();
        let whole = read_bytes(&bytes).unwrap();
        for length in 0..bytes.len() {
            match read_bytes(&bytes[..length]) {
                Ok(picture) => assert_eq!(picture, whole, "{name} cut at {length}"),
                Err(message) => assert!(message.contains("photo"), "{message}"),
            }
        }
    }
    assert!(
        read_bytes(b"%PDF")
            .unwrap_err()
            .contains("no PNG, JPEG, TIFF")
    );
}

#[test]
fn a_size_past_the_limit_is_refused_from_the_header() {
    let mut png = Vec::new();
    drop(
        png::Encoder::new(&mut png, 100_000, 60_000)
            .write_header()
            .unwrap(),
    );
    assert!(
        read_bytes(&png)
            .unwrap_err()
            .contains("100000 × 60000 pixels are past the limit")
    );

    let mut jpeg = fs::read(path_of("grey.jpg")).unwrap();
    let frame = jpeg
        .windows(2)
        .position(|marker| marker == [0xFF, 0xC0])
        .unwrap();
    jpeg[frame + 5..frame + 9].fill(0xFF);
    assert!(
        read_bytes(&jpeg)
            .unwrap_err()
            .contains("65535 × 65535 pixels are past the limit")
    );
}
