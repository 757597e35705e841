//! The library's lists as NumPy arrays, which take over their memory.

use numpy::{IntoPyArray, PyArray1, PyArray2, PyArrayMethods};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use throng::{Storey, Table, Values};

pub type Columns<'py> = Vec<(String, Bound<'py, PyAny>)>;
/// Equally long texts in UTF-32, and that length: what NumPy keeps for an array of `str`.
pub type Texts<'py> = (Bound<'py, PyArray1<u32>>, usize);
type Lines = Vec<Vec<[f64; 2]>>;
/// Its level and outlines, and the kind, name and lines of each marking.
pub type Plan = (i32, Lines, Vec<(&'static str, String, Lines)>);

pub fn matrix<const N: usize>(
    py: Python<'_>,
    rows: Vec<[f64; N]>,
) -> PyResult<Bound<'_, PyArray2<f64>>> {
    let count = rows.len();
    rows.into_flattened().into_pyarray(py).reshape([count, N])
}

/// As 64 bits with a sign, so that a difference cannot wrap round.
pub fn integers(py: Python<'_>, values: Vec<impl Into<i64>>) -> Bound<'_, PyArray1<i64>> {
    PyArray1::from_iter(py, values.into_iter().map(Into::into))
}

pub fn texts<'py, 'a, T: Copy + PartialEq>(
    py: Python<'py>,
    values: &[T],
    text_of: impl Fn(T) -> &'a str,
) -> Texts<'py> {
    let runs = || values.chunk_by(T::eq);
    let width = runs().map(|run| text_of(run[0]).chars().count()).fold(1, usize::max);
    let mut letters: Vec<u32> = Vec::with_capacity(values.len() * width);
    for run in runs() {
        let (start, end) = (letters.len(), letters.len() + run.len() * width);
        letters.extend(text_of(run[0]).chars().map(u32::from));
        letters.resize(start + width, 0);
        while letters.len() < end {
            letters.extend_from_within(
                start..start + (letters.len() - start).min(end - letters.len()),
            );
        }
    }
    (letters.into_pyarray(py), width)
}

/// Missing text is `None`.
pub fn columns(py: Python<'_>, table: Table) -> PyResult<Columns<'_>> {
    let column = |(name, values)| {
        let values = match values {
            Values::Integers(values) => values.into_pyarray(py).into_any(),
            Values::Numbers(values) => values.into_pyarray(py).into_any(),
            Values::Texts(texts) => {
                let texts = texts.into_iter().map(|text| Some(text).filter(|it| !it.is_empty()));
                Vec::from_iter(texts).into_bound_py_any(py)?
            }
            _ => {
                return Err(PyTypeError::new_err(format!(
                    "the column `{name}` is of an unknown kind"
                )));
            }
        };
        Ok((name, values))
    };
    table.columns.into_iter().map(column).collect()
}

pub fn plans(storeys: Vec<Storey>) -> Vec<Plan> {
    let plan = |storey: Storey| {
        let markings = storey.markings.into_iter().map(|it| (it.kind, it.name, it.lines));
        (storey.level, storey.outlines, markings.collect())
    };
    storeys.into_iter().map(plan).collect()
}
