//! Vectors and rigid motions of the plane.

/// A point or a vector in the plane.
pub type Vec2 = nalgebra::Vector2<f64>;

/// The z component of `a × b`.
#[inline]
pub fn cross(a: Vec2, b: Vec2) -> f64 {
    a.x * b.y - a.y * b.x
}

/// `v` turned a quarter turn counter-clockwise.
#[inline]
pub fn left(v: Vec2) -> Vec2 {
    Vec2::new(-v.y, v.x)
}

/// The unit vector at `angle` from the x axis.
#[inline]
pub fn direction(angle: f64) -> Vec2 {
    let (sin, cos) = angle.sin_cos();
    Vec2::new(cos, sin)
}

/// The angle of `v` from the x axis, in [−π, π].
#[inline]
pub fn heading(v: Vec2) -> f64 {
    v.y.atan2(v.x)
}

/// The turn from `a` to `b`, in [−π, π].
#[inline]
pub fn turn_between(a: Vec2, b: Vec2) -> f64 {
    cross(a, b).atan2(a.dot(&b))
}

/// A rotation about the origin followed by a shift.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Motion {
    /// The cosine and sine of the rotation.
    pub rotation: Vec2,
    /// Where the origin goes.
    pub shift: Vec2,
}

impl Motion {
    /// The motion that moves nothing.
    pub const NONE: Self = Self { rotation: Vec2::new(1.0, 0.0), shift: Vec2::new(0.0, 0.0) };

    /// A pure translation.
    pub fn shifting(shift: Vec2) -> Self {
        Self { shift, ..Self::NONE }
    }

    /// The motion that turns by `angle` and carries the point `from` to `to`.
    pub fn carrying(from: Vec2, to: Vec2, angle: f64) -> Self {
        let turned = Self { rotation: direction(angle), ..Self::NONE };
        Self { shift: to - turned.vector(from), ..turned }
    }

    /// Where a point goes.
    #[inline]
    pub fn point(&self, point: Vec2) -> Vec2 {
        self.vector(point) + self.shift
    }

    /// Where a direction goes.
    #[inline]
    pub fn vector(&self, vector: Vec2) -> Vec2 {
        vector * self.rotation.x + left(vector) * self.rotation.y
    }

    /// The motion that undoes this one.
    #[inline]
    pub fn inverse(&self) -> Self {
        let back = Self { rotation: Vec2::new(self.rotation.x, -self.rotation.y), ..Self::NONE };
        Self { shift: -back.vector(self.shift), ..back }
    }

    /// `first`, and then this motion.
    #[inline]
    pub fn after(&self, first: &Self) -> Self {
        Self { rotation: self.vector(first.rotation), shift: self.point(first.shift) }
    }
}
