//! Turns records of eight numbers into vectors with a record in each lane, and back.

use fearless_simd::prelude::*;

use super::lanes::MOST_LANES;

/// A vector for each of the eight numbers of the lanes' records.
#[inline(always)]
pub(crate) fn columns<'a, S: Simd>(
    simd: S,
    record_of: impl Fn(usize) -> &'a [f32; 8],
) -> [S::f32s; 8] {
    let mut rows = [S::f32s::splat(simd, 0.0); 8];
    #[cfg(target_arch = "x86_64")]
    if let (8, Some(avx2)) = (S::f32s::LEN, simd.level().as_avx2()) {
        let mut records = [record_of(0); 8];
        for (lane, record) in records.iter_mut().enumerate().skip(1) {
            *record = record_of(lane);
        }
        for (row, numbers) in rows.iter_mut().zip(avx2::transposed(avx2, records)) {
            *row = S::f32s::from_slice(simd, numbers.as_slice());
        }
        return rows;
    }
    let mut records = [[0.0; 8]; MOST_LANES];
    for (lane, record) in records.iter_mut().enumerate().take(S::f32s::LEN) {
        *record = *record_of(lane);
    }
    for (row, numbers) in rows.iter_mut().zip(records.as_flattened().chunks_exact(S::f32s::LEN)) {
        *row = S::f32s::from_slice(simd, numbers);
    }
    for _ in 0..3 {
        let before = rows;
        for pair in 0..4 {
            (rows[pair], rows[pair + 4]) = before[2 * pair].deinterleave(before[2 * pair + 1]);
        }
    }
    rows
}

/// The reverse of `columns`.
#[inline(always)]
pub(crate) fn records<S: Simd>(mut rows: [S::f32s; 8]) -> [[f32; 8]; MOST_LANES] {
    let mut records = [[0.0; 8]; MOST_LANES];
    if S::f32s::LEN == 8 {
        // A square is turned back by turning it again.
        for (row, record) in rows.iter().zip(&mut records) {
            row.store_slice(record);
        }
        rows = columns(rows[0].token(), |row| &records[row]);
    } else {
        for _ in 0..3 {
            let before = rows;
            for pair in 0..4 {
                (rows[2 * pair], rows[2 * pair + 1]) = before[pair].interleave(before[pair + 4]);
            }
        }
    }
    for (row, numbers) in rows.iter().zip(records.as_flattened_mut().chunks_exact_mut(S::f32s::LEN))
    {
        row.store_slice(numbers);
    }
    records
}

/// With AVX2 the portable way takes 48 slow shuffles across the halves of a vector. Here the loads
/// cross the halves, and 16 fast shuffles are left.
#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::*;

    use fearless_simd::prelude::*;
    use fearless_simd::{Avx2, f32x4, f32x8, kernel};

    kernel!(
        #[inline(always)]
        pub(super) fn transposed(avx2: Avx2, records: [&[f32; 8]; 8]) -> [f32x8<Avx2>; 8] {
            let mut rows = [f32x8::splat(avx2, 0.0); 8];
            for first in [0, 4] {
                let pair = |lane: usize| {
                    _mm256_set_m128(
                        f32x4::from_slice(avx2, &records[lane + 4][first..first + 4]).into(),
                        f32x4::from_slice(avx2, &records[lane][first..first + 4]).into(),
                    )
                };
                let (a, b, c, d) = (pair(0), pair(1), pair(2), pair(3));
                let (low_ab, low_cd) = (_mm256_unpacklo_ps(a, b), _mm256_unpacklo_ps(c, d));
                let (high_ab, high_cd) = (_mm256_unpackhi_ps(a, b), _mm256_unpackhi_ps(c, d));
                rows[first] = _mm256_shuffle_ps::<0x44>(low_ab, low_cd).simd_into(avx2);
                rows[first + 1] = _mm256_shuffle_ps::<0xee>(low_ab, low_cd).simd_into(avx2);
                rows[first + 2] = _mm256_shuffle_ps::<0x44>(high_ab, high_cd).simd_into(avx2);
                rows[first + 3] = _mm256_shuffle_ps::<0xee>(high_ab, high_cd).simd_into(avx2);
            }
            rows
        }
    );
}
