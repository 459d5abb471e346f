//! The small quadratic program that each knot's inputs solve.

use nalgebra::{SMatrix, SVector};

/// The point of a box at which a convex quadratic is least, by the active-set method, and the inverse of
/// the Hessian over the axes that are left free there. The box holds the origin.
pub fn bounded_minimum<const M: usize>(
    hessian: &SMatrix<f64, M, M>,
    gradient: &SVector<f64, M>,
    [low, high]: [SVector<f64, M>; 2],
) -> (SVector<f64, M>, SMatrix<f64, M, M>) {
    let (mut at, mut inverse) = (SVector::<f64, M>::zeros(), SMatrix::<f64, M, M>::zeros());
    let mut free = SVector::<f64, M>::from_fn(|axis, _| f64::from(low[axis] < 0.0 && high[axis] > 0.0));
    // Enough for each axis to be fixed and freed twice.
    for _ in 0..4 * M {
        let mask = free * free.transpose();
        let reduced = hessian.component_mul(&mask) + SMatrix::<f64, M, M>::from_diagonal(&free.map(|free| 1.0 - free));
        inverse = reduced.try_inverse().unwrap_or_else(SMatrix::zeros).component_mul(&mask);
        let step = -inverse * (gradient + hessian * at);
        let reach = |axis: usize| (if step[axis] > 0.0 { high[axis] } else { low[axis] } - at[axis]) / step[axis];
        let blocking = (0..M).filter(|&axis| step[axis] != 0.0 && reach(axis) < 1.0);
        if let Some(axis) = blocking.min_by(|&a, &b| reach(a).total_cmp(&reach(b))) {
            (at, free[axis]) = (at + step * reach(axis), 0.0);
            at[axis] = if step[axis] > 0.0 { high[axis] } else { low[axis] };
            continue;
        }
        at += step;
        let slope = gradient + hessian * at;
        let pulls_inward =
            |axis: usize| slope[axis] < 0.0 && at[axis] < high[axis] || slope[axis] > 0.0 && at[axis] > low[axis];
        match (0..M).find(|&axis| free[axis] == 0.0 && pulls_inward(axis)) {
            Some(axis) => free[axis] = 1.0,
            None => break,
        }
    }
    (at, inverse)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::robots::Random;
    use nalgebra::{Matrix3, Vector3};

    #[test]
    fn no_point_of_the_box_is_lower_than_the_bounded_minimum() {
        let mut random = Random::new(1);
        for _ in 0..300 {
            let root = Matrix3::from_fn(|_, _| random.within(1.0));
            let (hessian, gradient) =
                (root * root.transpose() + Matrix3::identity() * 1e-3, Vector3::from_fn(|_, _| random.within(1.0)));
            let [low, high] =
                [-1.0, 1.0].map(|sign| Vector3::from_fn(|_, _| sign * random.between(-0.5, 2.0).max(0.0)));
            let value = |at: Vector3<f64>| at.dot(&(gradient + hessian * at / 2.0));
            let (least, _) = bounded_minimum(&hessian, &gradient, [low, high]);
            assert!((least - least.sup(&low).inf(&high)).norm() < 1e-12);
            for _ in 0..100 {
                let nearby = (least + Vector3::from_fn(|_, _| random.within(0.1))).sup(&low).inf(&high);
                assert!(value(least) <= value(nearby) + 1e-12);
            }
        }
    }
}
