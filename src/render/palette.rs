//! The colours of the picture, in sRGB.

pub(crate) type Colour = [u8; 4];

pub(crate) const BACKGROUND: Colour = [16, 19, 24, 255];
pub(super) const FLOOR: Colour = [40, 45, 54, 255];
pub(super) const FLIGHT: Colour = [58, 63, 82, 255];
pub(super) const TREAD: Colour = [150, 158, 190, 90];
pub(super) const WALL: Colour = [150, 160, 175, 255];
pub(crate) const EXIT: Colour = [70, 225, 130, 255];
pub(super) const EXIT_AREA: Colour = [70, 225, 130, 60];
pub(super) const DOOR: Colour = [200, 160, 255, 200];
pub(super) const CLOSED: Colour = [255, 70, 110, 255];
pub(super) const MARKING: Colour = [255, 255, 255, 70];

/// From standing, or panic, to walking freely, or calm.
pub(crate) const RAMP: [Colour; 3] =
    [[240, 80, 60, 255], [255, 215, 100, 255], [100, 185, 255, 255]];
/// Metres a second at the top of the ramp.
pub(crate) const FASTEST_SHOWN: f32 = 1.4;
/// Okabe and Ito's colours, which stay distinct for the colour-blind.
pub(crate) const CROWDS: [Colour; 7] = [
    [86, 180, 233, 255],
    [230, 159, 0, 255],
    [0, 158, 115, 255],
    [204, 121, 167, 255],
    [240, 228, 66, 255],
    [213, 94, 0, 255],
    [0, 114, 178, 255],
];

pub(super) fn wgsl() -> String {
    let vector = |[red, green, blue, _]: Colour| format!("vec3f({red}, {green}, {blue}) / 255.0");
    let [low, middle, high] = RAMP.map(vector);
    format!(
        "const RAMP_LOW = {low};\nconst RAMP_MIDDLE = {middle};\nconst RAMP_HIGH = {high};\n\
         const FASTEST_SHOWN = {FASTEST_SHOWN:?};\nconst PALETTE_SIZE = {}u;\nconst PALETTE = array({});\n",
        CROWDS.len(),
        CROWDS.map(vector).join(", "),
    )
}
