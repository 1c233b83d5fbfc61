//! What a material looks like.

/// How a surface gives back light.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Finish {
    /// It mirrors its surroundings, in its own colour.
    Metal,
    /// It has a white highlight.
    Plastic,
    /// It has none.
    Matte,
}

/// A material's finish, and its colour unless it comes in any.
pub type MaterialLook = (Finish, Option<[u8; 3]>);

const BUILT_IN: &[(&str, MaterialLook)] = &[
    ("steel", (Finish::Metal, Some([158, 165, 174]))),
    ("stainless", (Finish::Metal, Some([196, 199, 202]))),
    ("brass", (Finish::Metal, Some([214, 174, 88]))),
    ("aluminium", (Finish::Metal, Some([212, 216, 222]))),
    ("aluminum", (Finish::Metal, Some([212, 216, 222]))),
    ("titanium", (Finish::Metal, Some([160, 154, 146]))),
    ("glass", (Finish::Plastic, Some([178, 214, 212]))),
    ("acrylic", (Finish::Plastic, Some([196, 222, 236]))),
    ("acetal", (Finish::Plastic, Some([238, 238, 232]))),
    ("nylon", (Finish::Plastic, Some([234, 226, 202]))),
    ("ptfe", (Finish::Matte, Some([246, 246, 246]))),
    ("wood", (Finish::Matte, Some([202, 160, 108]))),
    ("rubber", (Finish::Matte, Some([72, 74, 78]))),
];

/// In pascals, the Young's moduli that part rubbers from plastics, and those from metals.
const MODULI: [f64; 2] = [1e8, 4e10];

/// The look of the material of this name. One that is not built in is judged by its Young's modulus, in pascals.
pub fn material_look(name: &str, youngs: f64) -> MaterialLook {
    let judged = [Finish::Matte, Finish::Plastic, Finish::Metal][MODULI.iter().filter(|own| youngs >= **own).count()];
    BUILT_IN.iter().find(|(own, _)| *own == name).map_or((judged, None), |(_, look)| *look)
}
