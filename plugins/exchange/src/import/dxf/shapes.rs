//! The entities that draw lines.

use std::f64::consts::TAU;

use clickwork_geometry::{Curve, Vec2, left};

use super::Entity;
use crate::import::tracing::{Affine, Tracing};

const HIGHEST_DEGREE: usize = 15;

pub(super) const KINDS: [&[u8]; 7] = [b"LINE", b"CIRCLE", b"ARC", b"ELLIPSE", b"LWPOLYLINE", b"POLYLINE", b"SPLINE"];

/// Traces one of the [`KINDS`]. `side` is −1 if its extrusion points down.
pub(super) fn trace(entity: &Entity, world: &Affine, side: f64, tracing: &mut Tracing) -> Result<(), String> {
    // Arcs and flat polylines are written in their own axes, whose x runs backwards when they are seen from below.
    let own = &(world * Affine::new_nonuniform_scaling(&Vec2::new(side, 1.0)));
    let sweep = |from: f64, to: f64| Some((to - from).rem_euclid(TAU)).filter(|own| *own > 1e-9).unwrap_or(TAU);
    let flags = entity.number(70, 0.0)? as u32;
    match entity.kind() {
        b"LINE" => tracing.line(world, entity.point(10)?, entity.point(11)?),
        b"CIRCLE" | b"ARC" => {
            let (radius, [from, to]) =
                (entity.number(40, 0.0)?, [entity.number(50, 0.0)?, entity.number(51, 360.0)?].map(f64::to_radians));
            let sweep = if from == to { 0.0 } else { sweep(from, to) };
            tracing.arc(own, entity.point(10)?, [Vec2::x() * radius, Vec2::y() * radius], from, sweep);
        }
        b"ELLIPSE" => {
            let (major, from, to) = (entity.point(11)?, entity.number(41, 0.0)?, entity.number(42, TAU)?);
            // A whole turn is often written rounded.
            let sweep = if (to - from - TAU).abs() < 1e-4 { TAU } else { sweep(from, to) };
            tracing.arc(world, entity.point(10)?, [major, left(major) * (side * entity.number(40, 1.0)?)], from, sweep);
        }
        b"SPLINE" => spline(entity, flags & 1 != 0)?.into_iter().for_each(|curve| tracing.curve(world, &curve)),
        kind => {
            let (corners, map) = (corners(entity)?, if kind == b"POLYLINE" && flags & 8 != 0 { world } else { own });
            let next = corners.iter().skip(1).chain(corners.first().filter(|_| flags & 1 != 0));
            corners.iter().zip(next).for_each(|((from, bulge), (to, _))| tracing.bulge(map, *from, *to, *bulge));
        }
    }
    Ok(())
}

/// A polyline's corners, each with the bulge of the stretch that follows it.
fn corners(entity: &Entity) -> Result<Vec<(Vec2, f64)>, String> {
    let mut corners: Vec<(Vec2, f64)> = Vec::new();
    for vertex in entity.followers().filter(|own| own.kind() == b"VERTEX") {
        // Flag 16 marks the frame of a fitted spline, which is not drawn.
        if vertex.number(70, 0.0)? as u32 & 16 == 0 {
            corners.push((vertex.point(10)?, vertex.number(42, 0.0)?));
        }
    }
    for pair in entity.pairs.iter().filter(|_| entity.kind() == b"LWPOLYLINE") {
        match (pair.code, corners.last_mut()) {
            (10, _) => corners.push((Vec2::new(pair.number()?, 0.0), 0.0)),
            (20, Some((point, _))) => point.y = pair.number()?,
            (42, Some((_, bulge))) => *bulge = pair.number()?,
            _ => {}
        }
    }
    Ok(corners)
}

/// Nothing if it has no length.
fn spline(entity: &Entity, is_closed: bool) -> Result<Option<Curve>, String> {
    let all = |code: i32| {
        entity.pairs.iter().filter(|pair| pair.code == code).map(|pair| pair.number()).collect::<Result<Vec<f64>, _>>()
    };
    let points = |code: i32| {
        Ok::<Vec<Vec2>, String>(all(code)?.into_iter().zip(all(code + 10)?).map(|(x, y)| Vec2::new(x, y)).collect())
    };
    let (controls, knots, mut weights, degree) = (points(10)?, all(40)?, all(41)?, entity.number(71, 3.0)? as usize);
    if controls.is_empty() {
        let mut fits = points(11)?;
        fits.extend(fits.first().copied().filter(|_| is_closed));
        fits.dedup();
        let ends = entity.point(12)?.try_normalize(0.0).zip(entity.point(13)?.try_normalize(0.0));
        return Curve::spline(&fits, ends.map(Into::into))
            .map(Some)
            .ok_or_else(|| "the spline has too few distinct points".into());
    }
    weights.resize(controls.len(), 1.0);
    match () {
        _ if !(1..=HIGHEST_DEGREE).contains(&degree) => {
            Err(format!("a spline's degree must be from 1 to {HIGHEST_DEGREE}"))
        }
        _ if controls.len() <= degree || knots.len() != controls.len() + degree + 1 => Err(format!(
            "a spline of degree {degree} cannot have {} control points and {} knots",
            controls.len(),
            knots.len()
        )),
        _ if !knots.is_sorted() => Err("the spline's knots go backwards".into()),
        _ if weights.iter().any(|weight| !(1e-9..1e9).contains(weight)) => {
            Err("the spline's weights must be positive".into())
        }
        _ => Ok(Curve::nurbs(degree, &controls, &weights, &knots)),
    }
}
