//! The numbers here and in tables.csv are those printed in T. Reix, "A LLT-like test for proving
//! the primality of Fermat numbers" (2005), sections 5 and 6.

use crate::{cells, json, stdout};

fn printed(table: u8) -> Vec<Vec<&'static str>> {
    let rows = include_str!("tables.csv").lines();
    let rows = rows.filter_map(|row| row.strip_prefix(&format!("{table},")));
    rows.map(|row| row.split(',').collect()).collect()
}

#[test]
fn every_row_of_the_five_tables() {
    for (table, rows) in [(1, 41), (2, 9), (3, 25), (4, 23), (5, 14)] {
        let expected = printed(table);
        assert_eq!(expected.len(), rows);
        assert_eq!(cells(&format!("table {table}")), expected, "table {table}");

        let csv: String =
            expected.iter().map(|row| row.join(",").replace("*sqrt(7)", "") + "\n").collect();
        assert_eq!(stdout(&format!("table {table} --format csv")), format!("index,u,v\n{csv}"));
    }
}

#[test]
fn the_three_chains() {
    let chains: [(&str, &[u32]); 3] = [
        ("F2", &[5, 6, 0]),
        ("F3", &[5, 23, 13, 167, 131, 197, 0]),
        (
            "F4",
            &[5, 23, 527, 15579, 21728, 42971, 1864, 1033, 18495, 27420, 15934, 2016, 960, 4080, 0],
        ),
    ];
    for (number, values) in chains {
        let expected: Vec<_> =
            values.iter().enumerate().map(|(k, s)| [k.to_string(), s.to_string()]).collect();
        assert_eq!(cells(&format!("chain {number}")), expected);
    }
}

#[test]
fn a_chain_is_v_at_the_powers_of_two() {
    for n in [1, 5, 7] {
        let chain = json(&format!("chain {n}"));
        assert_eq!(chain.len(), (1 << n) - 1);
        let indices: String = (1..=chain.len()).map(|k| format!(" 2^{k}")).collect();
        let terms = json(&format!("terms {indices} --modulo F{n}"));
        assert!(chain.iter().map(|row| &row["s"]).eq(terms.iter().map(|row| &row["v"])));
    }
}

#[test]
fn the_eighteen_congruences_hold_for_the_primes_and_fail_for_f5() {
    let expected =
        [(5, -23), (6, -4), (1, -5), (1, -1), (0, -2), (-1, -1), (-1, -5), (-6, -4), (-5, -23)];
    for n in 1..=5 {
        let modulus = (1i64 << (1 << n)) + 1;
        let rows = cells(&format!("terms F{n}-5..F{n}+3 --modulo F{n}"));
        assert_eq!(rows.len(), expected.len());
        for (row, (u, v)) in rows.iter().zip(expected) {
            let residues = [u, v].map(|x: i64| x.rem_euclid(modulus).to_string());
            assert_eq!(row[1..] == residues, n < 5, "F{n}: {row:?}");
        }
    }
}

#[test]
fn the_counterexamples_to_the_printed_properties() {
    // In both cases σε = 0, so the index is p itself.
    assert_eq!(cells("symbols 7 3"), [["7", "-1", "0", "1"], ["3", "0", "1", "1"]]);
    assert_eq!(json("terms 7 --modulo 7")[0]["u"], "6", "8.4.3 as printed gives 0");
    assert_eq!(json("terms 3 --modulo 3")[0]["v"], "1", "8.4.4 as printed gives 2");
}
