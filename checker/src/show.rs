//! Writes values, and tables of threads.

use txboost_verifier::Datum;
use txboost_verifier::model::{Family, Method, Shape, Type};

const MOST_ITEMS: usize = 12;

/// Gives the text of the opaque value with this type index and this number.
pub(crate) type Names<'a> = &'a dyn Fn(usize, u128) -> String;

pub(crate) fn datum(value: &Datum, ty: &Type, names: Names<'_>) -> String {
    let list = |types: &[Type]| {
        value.parts().iter().zip(types).map(|(part, ty)| datum(part, ty, names)).collect::<Vec<_>>()
    };
    match ty {
        Type::Int(int) => int.show(value.bits() & int.mask()),
        Type::Opaque(opaque) => names(opaque.index, value.bits()),
        Type::Data(shape, _) => variant(shape, value.variant(), list(ty.variants()[value.variant()])),
        Type::Collection(family, _) => {
            let mut items = list(&vec![ty.item(); MOST_ITEMS]);
            items.extend(
                (value.parts().len() > MOST_ITEMS).then(|| format!("… {} in all", value.parts().len())),
            );
            if *family == Family::Seq {
                format!("[{}]", items.join(", "))
            } else {
                format!("{{{}}}", items.join(", "))
            }
        }
        _ => (value.bits() != 0).to_string(),
    }
}

pub(crate) fn variant(shape: &Shape, variant: usize, fields: Vec<String>) -> String {
    let name = shape.variant_name(variant);
    match shape.field_names(variant) {
        Some(labels) => {
            let fields: Vec<_> =
                labels.iter().zip(fields).map(|(label, field)| format!("{label}: {field}")).collect();
            format!("{name} {{ {} }}", fields.join(", "))
        }
        None if fields.is_empty() && *shape != Shape::Tuple => name,
        None => format!("{name}({})", fields.join(", ")),
    }
}

pub(crate) fn call(method: &Method, args: &[Datum], names: Names<'_>) -> String {
    let args: Vec<_> =
        args.iter().zip(&method.params).map(|(arg, param)| datum(arg, &param.ty, names)).collect();
    format!("{}({})", method.name, args.join(", "))
}

/// Rows of cells, in columns that are as wide as they need to be.
pub(crate) fn table(rows: &[Vec<String>]) -> Vec<String> {
    let width = |column: usize| {
        rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.chars().count()).max().unwrap_or(0)
    };
    let widths: Vec<_> = (0..rows.iter().map(Vec::len).max().unwrap_or(0)).map(width).collect();
    let line = |row: &Vec<String>| {
        let cells: Vec<_> = row.iter().zip(&widths).map(|(cell, &width)| format!("{cell:width$}")).collect();
        cells.join(" | ").trim_end().to_owned()
    };
    rows.iter().map(line).collect()
}
