//! Newton's method on a pose.

use clickwork_brep::{Cuboid, Pose, Vec3};
use clickwork_geometry::{Dual, Real};
use nalgebra::{Matrix6, Rotation3, Vector3, Vector6};

use super::{Mate, Setting};

/// A small motion: a turn about the child's pivot, and then a shift over the problem's size.
pub(super) type Twist = Vector6<f64>;

/// Mates hold when their residuals are below this. Lengths are shares of the problem's size.
pub(super) const HOLDS: f64 = 1e-9;

#[derive(Clone, Copy)]
pub(super) struct Problem<'a> {
    pub mates: &'a [Mate],
    pub size: f64,
    /// The middle of the child's elements, and of the parent's.
    pub pivot: Vec3,
    pub target: Vec3,
}

impl<'a> Problem<'a> {
    pub fn new(mates: &'a [Mate]) -> Self {
        let [fixed, moving] =
            [0, 1].map(|side| Cuboid::round(mates.iter().map(|mate| [mate.fixed, mate.moving][side].parts().0)));
        let distances = mates
            .iter()
            .map(|mate| if let Setting::Distance(distance, _) = mate.setting { distance.abs() } else { 0.0 });
        let size = distances.fold(fixed.diagonal().max(moving.diagonal()), f64::max);
        let middle = |bounds: Cuboid| if mates.is_empty() { Vec3::zeros() } else { (bounds.min + bounds.max) / 2.0 };
        let size = size.max(0.1 * middle(fixed).norm().max(middle(moving).norm()));
        Self { mates, size: if size > 0.0 { size } else { 1.0 }, pivot: middle(moving), target: middle(fixed) }
    }

    /// The same problem with only some of its mates.
    pub fn with<'b>(&self, mates: &'b [Mate]) -> Problem<'b> {
        Problem { mates, size: self.size, pivot: self.pivot, target: self.target }
    }

    pub fn center(&self, pose: &Pose) -> Vec3 {
        pose.rotation * self.pivot + pose.translation.vector
    }

    pub fn moved(&self, pose: &Pose, twist: &Twist) -> Pose {
        let rotation = Rotation3::new(twist.xyz()) * pose.rotation;
        Pose::from_parts(
            (self.center(pose) + twist.fixed_rows::<3>(3) * self.size - rotation * self.pivot).into(),
            rotation,
        )
    }

    /// The twist that takes one pose to another.
    pub fn between(&self, from: &Pose, to: &Pose) -> Twist {
        let turn =
            nalgebra::UnitQuaternion::from_rotation_matrix(&(to.rotation * from.rotation.inverse())).scaled_axis();
        Twist::from_iterator(turn.iter().chain(&((self.center(to) - self.center(from)) / self.size)).copied())
    }

    /// The residuals, each with its rate along a twist.
    fn residuals<T: Real>(&self, pose: &Pose, twist: Vector6<T>) -> Vec<T> {
        let (mut rows, center) = (Vec::with_capacity(4 * self.mates.len()), self.center(pose).map(T::of));
        let (turn, shift): (Vector3<T>, _) = (twist.xyz(), twist.fixed_rows::<3>(3) * T::of(self.size));
        for mate in self.mates {
            let (point, way) = mate.moving.moved(pose).parts();
            let (point, way) = (point.map(T::of), way.unwrap_or_default().map(T::of));
            mate.residuals(point + turn.cross(&(point - center)) + shift, way + turn.cross(&way), self.size, &mut rows);
        }
        rows
    }

    pub fn error(&self, pose: &Pose) -> f64 {
        self.residuals(pose, Twist::zeros()).iter().map(|row| row * row).sum::<f64>().sqrt()
    }

    /// Jᵀ J and Jᵀ r.
    pub fn normal_equations(&self, pose: &Pose) -> (Matrix6<f64>, Twist) {
        let columns = [0, 1, 2, 3, 4, 5].map(|own| {
            self.residuals(pose, Vector6::from_fn(|row, _| Dual::new(0.0, f64::from(u8::from(row == own)))))
        });
        let slopes = |row: usize| {
            Twist::from_fn(|column, _| Some(columns[column][row].eps).filter(|slope| slope.is_finite()).unwrap_or(0.0))
        };
        (0..columns[0].len()).fold(Default::default(), |(square, pull), row| {
            (square + slopes(row) * slopes(row).transpose(), pull + slopes(row) * columns[0][row].re)
        })
    }

    /// The directions in which no residual changes, to first order.
    pub fn null_space(&self, pose: &Pose) -> Vec<Twist> {
        let eigen = self.normal_equations(pose).0.symmetric_eigen();
        (0..6).filter(|&own| eigen.eigenvalues[own] < 1e-11).map(|own| eigen.eigenvectors.column(own).into()).collect()
    }

    /// A pose near `start` at which the mates hold, by damped least steps.
    pub fn solve(&self, start: Pose) -> Option<Pose> {
        let (mut pose, mut error, mut damping) = (start, self.error(&start), 1e-2);
        for _ in 0..120 {
            if error < 1e-15 || damping > 1e6 {
                break;
            }
            // Damping in step with the error fades as a solution nears, and still bounds the steps where none is.
            let (square, pull) = self.normal_equations(&pose);
            let step = (square + Matrix6::identity() * (damping * error + 1e-14)).cholesky()?.solve(&-pull);
            let (next, before) = (self.moved(&pose, &step), error);
            let after = self.error(&next);
            if after < error {
                (pose, error, damping) = (next, after, (damping / 4.0).max(1e-4));
            } else {
                damping *= 8.0;
            }
            let has_stalled =
                if error < 1e-13 { after > 0.5 * before } else { after < before && after > 0.9995 * before };
            if has_stalled {
                break;
            }
        }
        (error < HOLDS).then_some(pose)
    }

    /// Slides a solution along its freedoms, as near to `goal` as it will go.
    pub fn slide(&self, mut pose: Pose, goal: &Pose) -> Pose {
        let mut share = 1.0;
        for _ in 0..80 {
            let away = self.between(&pose, goal);
            let step: Twist = self.null_space(&pose).iter().map(|way| way * way.dot(&away)).sum();
            let step = step * share * (0.7 / step.xyz().norm()).min(1.0);
            if step.norm() < 1e-10 {
                break;
            }
            match self.solve(self.moved(&pose, &step)).filter(|next| {
                self.between(next, goal).norm()
                    < away.norm() - 0.1 * step.norm_squared() / (share * away.norm()) + 1e-15
            }) {
                Some(next) => pose = next,
                None => share /= 2.0,
            }
        }
        pose
    }
}
