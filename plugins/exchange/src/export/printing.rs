//! STL and 3MF, in millimetres.

use std::collections::HashMap;
use std::io::{Cursor, Write};

use clickwork_brep::{Cuboid, Vec3};
use clickwork_geometry::{Bounds, Vec2};

use super::things::{Thing, laid_out};
use super::{Job, escaped};

/// How far a chord may be from its arc, and the room between bodies, in millimetres.
const SAG: f64 = 2e-3;
const GAP: f64 = 4.0;

/// A closed mesh in the numbers that the files hold.
pub(super) struct Shell {
    pub vertices: Vec<[f32; 3]>,
    pub triangles: Vec<[u32; 3]>,
}

impl Shell {
    /// Corners that rounding makes one are one, and what that flattens is dropped, so that it stays closed.
    pub fn rounded(points: impl Iterator<Item = Vec3>, triangles: &[[u32; 3]]) -> Self {
        let points: Vec<[f32; 3]> = points.map(|point| point.map(|own| own as f32 + 0.0).into()).collect();
        let (mut numbers, mut vertices) = (HashMap::new(), Vec::new());
        let mut number = |corner: u32| {
            *numbers.entry(points[corner as usize].map(f32::to_bits)).or_insert_with(|| {
                vertices.push(points[corner as usize]);
                vertices.len() as u32 - 1
            })
        };
        let triangles =
            triangles.iter().map(|own| own.map(&mut number)).filter(|[a, b, c]| a != b && b != c && c != a).collect();
        Self { vertices, triangles }
    }
}

impl Job<'_> {
    /// Several bodies lie apart on z = 0, unless they are to be assembled. One stays where it was drawn.
    fn shells(&mut self) -> Result<Vec<(Thing, Shell)>, String> {
        let (things, scale) = (self.things(true)?, self.millimetres());
        let mut bodies = Vec::new();
        for thing in things {
            let boundary = thing.boundary(SAG / scale)?;
            if boundary.triangles.is_empty() {
                return Err(thing.fault("nothing is left of it"));
            }
            bodies.push((
                if self.options.is_assembled { boundary.moved(&thing.pose) } else { (*boundary).clone() },
                thing,
            ));
            self.report(0.0)?;
        }
        let boxes: Vec<Cuboid> = bodies
            .iter()
            .map(|(mesh, _)| Cuboid::round(mesh.triangles.iter().flatten().map(|&own| mesh.vertices[own as usize])))
            .collect();
        let flat: Vec<Bounds> = boxes.iter().map(|own| Bounds { min: own.min.xy(), max: own.max.xy() }).collect();
        let is_laid_out = bodies.len() > 1 && !self.options.is_assembled;
        let shift = |(shift, own): (Vec2, &Cuboid)| if is_laid_out { shift.push(-own.min.z) } else { Vec3::zeros() };
        let shifts = laid_out(&flat, GAP / scale).into_iter().zip(&boxes).map(shift);
        Ok(bodies
            .into_iter()
            .zip(shifts)
            .map(|((mesh, thing), shift)| {
                (thing, Shell::rounded(mesh.vertices.iter().map(|own| (own + shift) * scale), &mesh.triangles))
            })
            .collect())
    }

    pub fn stl(&mut self) -> Result<Vec<u8>, String> {
        let (shells, mut bytes) = (self.shells()?, format!("{:80}", "Clickwork, in millimetres").into_bytes());
        bytes.extend(shells.iter().map(|(_, shell)| shell.triangles.len() as u32).sum::<u32>().to_le_bytes());
        for corners in shells
            .iter()
            .flat_map(|(_, shell)| shell.triangles.iter().map(|own| own.map(|corner| shell.vertices[corner as usize])))
        {
            let [a, b, c] = corners.map(|corner| Vec3::from(corner.map(f64::from)));
            let normal: [f32; 3] =
                (b - a).cross(&(c - a)).try_normalize(0.0).unwrap_or_default().map(|own| own as f32).into();
            bytes.extend(
                [normal].iter().chain(&corners).flatten().flat_map(|number| number.to_le_bytes()).chain([0, 0]),
            );
        }
        Ok(bytes)
    }

    pub fn three_mf(&mut self) -> Result<Vec<u8>, String> {
        const HEAD: &str = r#"<?xml version="1.0" encoding="UTF-8"?>"#;
        const PACKAGE: &str = "http://schemas.openxmlformats.org/package/2006";
        let (mut colors, mut objects, mut items) = (String::new(), String::new(), String::new());
        for (place, (thing, shell)) in self.shells()?.into_iter().enumerate() {
            let (name, [red, green, blue], id) = (escaped(&thing.name), thing.rgb, place + 2);
            let vertices: String =
                shell.vertices.iter().map(|[x, y, z]| format!("<vertex x=\"{x}\" y=\"{y}\" z=\"{z}\"/>\n")).collect();
            let triangles: String = shell
                .triangles
                .iter()
                .map(|[a, b, c]| format!("<triangle v1=\"{a}\" v2=\"{b}\" v3=\"{c}\"/>\n"))
                .collect();
            colors += &format!(r##"<base name="{name}" displaycolor="#{red:02X}{green:02X}{blue:02X}"/>"##);
            objects += &format!(r#"<object id="{id}" name="{name}" type="model" pid="1" pindex="{place}">"#);
            objects += &format!(
                "<mesh><vertices>\n{vertices}</vertices><triangles>\n{triangles}</triangles></mesh></object>\n"
            );
            items += &format!(r#"<item objectid="{id}"/>"#);
        }
        let types = [("rels", "openxmlformats-package.relationships"), ("model", "ms-package.3dmanufacturing-3dmodel")]
            .map(|(extension, kind)| {
                format!(r#"<Default Extension="{extension}" ContentType="application/vnd.{kind}+xml"/>"#)
            });
        let root = r#"<Relationship Target="/3D/3dmodel.model" Id="model" Type="http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"/>"#;
        let model = r#"<model unit="millimeter" xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02">"#;
        let resources = format!(r#"<resources><basematerials id="1">{colors}</basematerials>{objects}</resources>"#);
        let files = [
            ("[Content_Types].xml", format!(r#"<Types xmlns="{PACKAGE}/content-types">{}</Types>"#, types.concat())),
            ("_rels/.rels", format!(r#"<Relationships xmlns="{PACKAGE}/relationships">{root}</Relationships>"#)),
            (
                "3D/3dmodel.model",
                format!(
                    r#"{model}<metadata name="Title">{}</metadata>{resources}<build>{items}</build></model>"#,
                    escaped(self.title())
                ),
            ),
        ];
        let pack = || -> zip::result::ZipResult<Vec<u8>> {
            let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
            for (name, text) in files {
                archive.start_file(name, zip::write::SimpleFileOptions::default())?;
                write!(archive, "{HEAD}\n{text}\n")?;
            }
            Ok(archive.finish()?.into_inner())
        };
        pack().map_err(|error| error.to_string())
    }
}
