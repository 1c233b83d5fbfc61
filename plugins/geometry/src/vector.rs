//! Vectors and rigid motions of the plane.

use crate::{Point, Real};

/// A point or a vector in the plane.
pub type Vec2 = nalgebra::Vector2<f64>;

/// The z component of `a × b`.
#[inline]
pub fn cross<T: Real>(a: Point<T>, b: Point<T>) -> T {
    a.x * b.y - a.y * b.x
}

/// `v` turned a quarter turn counter-clockwise.
#[inline]
pub fn left<T: Real>(v: Point<T>) -> Point<T> {
    Point::new(-v.y, v.x)
}

/// The unit vector at `angle` from the x axis.
#[inline]
pub fn direction<T: Real>(angle: T) -> Point<T> {
    let (sin, cos) = angle.sin_cos();
    Point::new(cos, sin)
}

/// The angle of `v` from the x axis, in [−π, π].
#[inline]
pub fn heading<T: Real>(v: Point<T>) -> T {
    T::angle_of(v.x, v.y)
}

/// The turn from `a` to `b`, in [−π, π].
#[inline]
pub fn turn_between<T: Real>(a: Point<T>, b: Point<T>) -> T {
    T::angle_of(a.dot(&b), cross(a, b))
}

/// A rotation about the origin followed by a shift.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Motion<T: Real = f64> {
    /// The cosine and sine of the rotation.
    pub rotation: Point<T>,
    /// Where the origin goes.
    pub shift: Point<T>,
}

impl Motion {
    /// The motion that moves nothing.
    pub const NONE: Self = Self { rotation: Vec2::new(1.0, 0.0), shift: Vec2::new(0.0, 0.0) };

    /// A pure translation.
    pub fn shifting(shift: Vec2) -> Self {
        Self { shift, ..Self::NONE }
    }
}

impl<T: Real> Motion<T> {
    /// The motion that turns by `angle` and carries the point `from` to `to`.
    pub fn carrying(from: Point<T>, to: Point<T>, angle: T) -> Self {
        let turned = Self { rotation: direction(angle), shift: Point::zeros() };
        Self { shift: to - turned.vector(from), ..turned }
    }

    /// Where a point goes.
    #[inline]
    pub fn point(&self, point: Point<T>) -> Point<T> {
        self.vector(point) + self.shift
    }

    /// Where a direction goes.
    #[inline]
    pub fn vector(&self, vector: Point<T>) -> Point<T> {
        vector * self.rotation.x + left(vector) * self.rotation.y
    }

    /// The motion that undoes this one.
    #[inline]
    pub fn inverse(&self) -> Self {
        let back = Self { rotation: Point::new(self.rotation.x, -self.rotation.y), ..*self };
        Self { shift: -back.vector(self.shift), ..back }
    }

    /// `first`, and then this motion.
    #[inline]
    pub fn after(&self, first: &Self) -> Self {
        Self { rotation: self.vector(first.rotation), shift: self.point(first.shift) }
    }
}
