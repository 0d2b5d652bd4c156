#!/usr/bin/env bash
# Builds the Coq proofs, audits their assumptions, and has Coq check the published certificates.
# Prints one `test NAME ... ok` line a check. Nothing is written inside the repository.
#
# Usage: scripts/check-proofs.sh FERMATCERT [CERTIFICATE_FOLDER]
set -uo pipefail

die() {
    echo "error: $*" >&2
    exit 2
}

[[ $# -eq 1 || $# -eq 2 ]] || die "usage: $0 FERMATCERT [CERTIFICATE_FOLDER]"
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
[[ -f $1 && -x $1 ]] || die "$1 is not the fermatcert program"
fermatcert=$(cd "$(dirname "$1")" && pwd)/$(basename "$1")
certs=$(cd "${2:-$root/certs}" && pwd) || die "there is no certificate folder ${2:-$root/certs}"

work=$(mktemp -d) || die "cannot make a temporary folder"
trap 'rm -rf "$work"' EXIT
cp -R "$root/proofs" "$work/proofs" || die "cannot copy the proofs"
find "$work/proofs" -type f ! -name '*.v' -delete
mkdir "$work/instances" "$work/logs"
cd "$work/instances" || exit 2
library=(-Q "$work/proofs" Fermatcert)

# --- Installing Coq ---

have_coq() {
    echo 'From Bignums Require BigN.' >Probe.v
    command -v coqchk coqdep >/dev/null && coqc Probe.v >/dev/null 2>&1
}

install_coq() {
    local as_root=(env DEBIAN_FRONTEND=noninteractive) packages=(coq libcoq-bignums)
    grep -qsx 'ID=debian' /etc/os-release ||
        die "install Coq 8.16 and its Bignums library (apt: ${packages[*]}; opam: coq.8.16.1 coq-bignums)"
    if [[ $EUID -ne 0 ]]; then
        command -v sudo >/dev/null || die "Coq is missing; as root, run: apt-get install ${packages[*]}"
        as_root=(sudo "${as_root[@]}")
    fi
    echo "Coq is missing: installing Debian's packages ${packages[*]} with apt-get" >&2
    "${as_root[@]}" apt-get update -qq >&2
    "${as_root[@]}" apt-get install -qq -y --no-install-recommends "${packages[@]}" >&2
    have_coq || die "could not install ${packages[*]}"
}

# --- Audits ---

# Reads Coq sources for anything that assumes a fact or turns a kernel check off.
sources_assume_nothing() {
    grep -rnwE --include='*.v' \
        'Admitted|admit|give_up|Admit|Axioms?|Parameters?|Conjectures?|bypass_check|Unset +\w+ +Checking' "$1"
    [[ $? -eq 1 ]]
}

# Coq's own primitive integers: the operations and their specifications.
integer_axioms='^(PrimInt63|Uint63)\.[A-Za-z0-9_]+$'

# audit MODULE GLOB_FILE PATTERN: every theorem of the module is closed, except that those whose
# name matches PATTERN may rest on primitive integers.
audit() {
    local module=$1 pattern=$3 theorems theorem assumed name status=0
    local reports=$work/logs/$module
    theorems=$(awk '$1 == "prf" || $1 == "thm" { print ($3 == "<>" ? "" : $3 ".") $4 }' "$2")
    [[ -n $theorems ]] || { echo "$module has no theorem"; return 1; }
    mkdir -p "$reports"
    {
        echo "Require $module."
        for theorem in $theorems; do
            echo "Redirect \"$reports/$theorem\" Print Assumptions $module.$theorem."
        done
    } >"$reports/Audit.v"
    coqc "${library[@]}" -Q "$work/instances" '' "$reports/Audit.v" || return 1
    for theorem in $theorems; do
        [[ $(<"$reports/$theorem.out") == 'Closed under the global context' ]] && continue
        assumed=$(awk '/^[^ ]/ && $0 != "Axioms:" { print $1 }' "$reports/$theorem.out")
        for name in ${assumed:-'(no report)'}; do
            [[ $theorem =~ $pattern && $name =~ $integer_axioms ]] && continue
            echo "$theorem assumes $name"
            status=1
        done
    done
    return $status
}

# The logical name of each given file under proofs/.
modules() {
    local file
    for file; do
        file=${file#"$work/proofs/"}
        file=${file%.v}
        echo "Fermatcert.${file//\//.}"
    done
}

# refuses REASON COMMAND...: the command fails, and its output holds REASON.
refuses() {
    local reason=$1 output
    shift
    if output=$("$@" 2>&1); then
        echo "not refused: $*"
        return 1
    fi
    echo "$output"
    [[ $(tr -s ' \n' ' ' <<<"$output") == *"$reason"* ]] || { echo "expected: $reason"; return 1; }
}

# --- Checks ---

build() {
    local ordered file
    ordered=$(cd "$work/proofs" && find . -name '*.v' -exec coqdep -sort -Q . Fermatcert {} +) || return 1
    for file in $ordered; do
        (cd "$work/proofs" && coqc -Q . Fermatcert "$file") || return 1
    done
}

audits_catch_planted_assumptions() {
    cat >Planted.v <<'END'
From Coq Require Uint63.
Axiom planted : False.
Theorem with_axiom : 0 = 1. Proof. destruct planted. Qed.
Theorem unfinished : 0 = 2. Admitted.
Theorem with_integers : forall x, Uint63.of_Z (Uint63.to_Z x) = x. Proof. exact Uint63.of_to_Z. Qed.
END
    coqc Planted.v &&
        refuses 'Axiom planted' sources_assume_nothing Planted.v &&
        refuses 'with_axiom assumes Planted.planted' audit Planted Planted.glob . &&
        refuses 'unfinished assumes Planted.unfinished' audit Planted Planted.glob . &&
        refuses 'with_integers assumes Uint63.of_to_Z' audit Planted Planted.glob '^$'
}

# coqchk checks the compiled proofs again, with all that they use of Coq's libraries.
independent_check() {
    local summary
    # shellcheck disable=SC2046
    summary=$(coqchk -silent -o "${library[@]}" $(modules "${statements[@]}") 2>&1) || { echo "$summary"; return 1; }
    ! grep -vE '^ *$|^CONTEXT SUMMARY|^=+$|: Set is predicative|^\* Axioms:|: <none>|^ +Coq\.Numbers\.Cyclic\.Int63\.' \
        <<<"$summary"
}

# instance CERTIFICATE MODULE N: Coq accepts the export, and what it proves is the known verdict on F_N.
instance() {
    local module=$2 n=$3 negation='~'
    ((n > 4)) || negation=''
    cat >"${module}_claim.v" <<END
From Coq Require Import Znumtheory.
From Fermatcert Require Import Statements.
Require $module.
Check ($module.verdict : $negation prime (F $n)).
END
    "$fermatcert" export coq "$1" --out "$module.v" &&
        coqc "${library[@]}" "$module.v" &&
        coqc "${library[@]}" "${module}_claim.v" &&
        audit "$module" "$module.glob" .
}

published() {
    instance "$certs/F$2.$1.json" "F$2_$1" "$2"
}

other_seed() {
    local seed=$1 n=$2
    XDG_CONFIG_HOME=$work/config "$fermatcert" prove "$n" --seed "$seed" --out "seed$seed" &&
        instance "seed$seed/F$n.llt.json" "F${n}_seed$seed" "$n"
}

# tampered TEST NAME AWK_PROGRAM: after this edit to the export of F8, the replay no longer gives true.
tampered() {
    local module=Tampered_$1_$2
    "$fermatcert" export coq "$certs/F8.$1.json" --out "${module}_before.v" &&
        awk "$3" "${module}_before.v" >"$module.v" &&
        coqc "${library[@]}" "${module}_before.v" &&
        refuses "has type \"true = true\" while it is expected to have type \"Evaluator.$1_replay 8" \
            coqc "${library[@]}" "$module.v"
}
# shellcheck disable=SC2016
change_first_residue='!done && /^ *0x/ { done = sub(/0$/, "1") || sub(/.$/, "0") } { print }'
change_verdict='{ sub(/checkpoints false/, "checkpoints true"); sub(/~ prime/, "prime"); print }'

# --- Running ---

check() {
    local name=$1 log=$work/logs/$1.log
    shift
    if "$@" >"$log" 2>&1; then
        echo "test coq::$name ... ok"
    else
        echo "test coq::$name ... FAILED"
        tail -n 40 "$log" >&2
        touch "$work/failed"
        return 1
    fi
}

have_coq || install_coq
check sources_assume_nothing sources_assume_nothing "$root/proofs"
check build build || exit 1
statements=()
while IFS= read -r file; do statements+=("$file"); done < <(find "$work/proofs" -name Statements.v | sort)

# Three lanes of about equal length.
check coqchk independent_check &
check F14_llt published llt 14 &

check audits_catch_planted_assumptions audits_catch_planted_assumptions
for file in "${statements[@]}"; do
    module=$(modules "$file")
    check "assumptions_of_${module//./_}" audit "$module" "${file%.v}.glob" '^(llt|pepin)_replay_sound$'
done
for n in {1..13}; do check "F${n}_llt" published llt "$n"; done
for n in {1..12}; do check "F${n}_pepin" published pepin "$n"; done
check seed_8 other_seed 8 6
check seed_above_the_modulus other_seed 257005 3
for test in llt pepin; do
    check "changed_${test}_residue_is_refused" tampered "$test" residue "$change_first_residue"
    check "changed_${test}_verdict_is_refused" tampered "$test" verdict "$change_verdict"
done
wait

[[ ! -e $work/failed ]]
