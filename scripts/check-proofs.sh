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
integer_axioms='^(PrimInt63|Uint63)[.][A-Za-z0-9_]+$'
no_axiom='^$'
replay_theorems='^Fermatcert[.]Statements[.](llt|pepin)_replay_sound$'

# The full name of every theorem in the given compiled files, from the index that coqc wrote.
theorems() {
    local file
    for file; do
        awk '/^F/ { module = substr($0, 2) }
             $1 == "prf" || $1 == "thm" { print module "." ($3 == "<>" ? "" : $3 ".") $4; found = 1 }
             END { exit !found }' "${file%.v}.glob" || echo "no.theorem.found"
    done
}

# assumes_only PATTERN FILE...: the theorems named on standard input, from these files, assume nothing
# but what matches PATTERN. They are audited as one tuple, since each traversal takes seconds.
assumes_only() {
    local pattern=$1 tuple folder
    shift
    tuple=$(sed 's/^/@/; s/$/,/')
    [[ -n $tuple ]] || { echo "there is no theorem to audit"; return 1; }
    folder=$(mktemp -d "$work/audit.XXXXXX")
    cat >"$folder/Audit.v" <<END
Require $(modules "$@").
Definition audited := ($tuple tt).
Redirect "$folder/report" Print Assumptions audited.
END
    coqc "${library[@]}" "$folder/Audit.v" || return 1
    [[ $(<"$folder/report.out") == 'Closed under the global context' ]] && return
    awk -v allowed="$pattern" '
        /^[^ ]/ && $0 != "Axioms:" { listed = 1; if ($1 !~ allowed) { print "assumed: " $1; bad = 1 } }
        END { exit bad || !listed }' "$folder/report.out"
}

# The logical name of each given file.
modules() {
    local file
    for file; do
        file=${file/#"$work/proofs/"/Fermatcert/}
        file=${file%.v}
        echo "${file//\//.}"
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

general_theorems_are_closed() {
    theorems "${statements[@]}" | grep -vE "$replay_theorems" | assumes_only "$no_axiom" "${statements[@]}"
}

replay_theorems_assume_only_integers() {
    theorems "${statements[@]}" | grep -E "$replay_theorems" | assumes_only "$integer_axioms" "${statements[@]}"
}

audits_catch_planted_assumptions() {
    cat >Planted.v <<'END'
From Coq Require Uint63.
Axiom planted : False.
Theorem with_axiom : 0 = 1. Proof. destruct planted. Qed.
Theorem unfinished : 0 = 2. Admitted.
Theorem with_integers : forall x, Uint63.of_Z (Uint63.to_Z x) = x. Proof. exact Uint63.of_to_Z. Qed.
END
    coqc Planted.v && refuses 'Axiom planted' sources_assume_nothing Planted.v &&
        theorems Planted.v | refuses 'assumed: Planted.planted' assumes_only "$integer_axioms" Planted.v &&
        theorems Planted.v | refuses 'assumed: Planted.unfinished' assumes_only "$integer_axioms" Planted.v &&
        theorems Planted.v | refuses 'assumed: Uint63.of_to_Z' assumes_only "$no_axiom" Planted.v
}

# coqchk checks the compiled proofs again, with all that they use of Coq's libraries.
independent_check() {
    local summary
    # shellcheck disable=SC2046
    summary=$(coqchk -silent -o "${library[@]}" $(modules "${statements[@]}") 2>&1) || { echo "$summary"; return 1; }
    ! grep -vE '^ *$|^CONTEXT SUMMARY|^=+$|: Set is predicative|^\* Axioms:|: <none>|^ +Coq\.Numbers\.Cyclic\.Int63\.' \
        <<<"$summary"
}

# instance CERTIFICATE MODULE N: Coq accepts the export. Notes the known verdict on F_N for later.
instance() {
    local module=$2 n=$3 negation='~'
    ((n > 4)) || negation=''
    echo "Require $module. Check ($module.verdict : $negation prime (F $n))." >"$module.claim"
    "$fermatcert" export coq "$1" --out "$module.v" && coqc "${library[@]}" "$module.v"
}

instances_prove_the_known_verdicts() {
    echo 'From Coq Require Import Znumtheory. From Fermatcert Require Import Statements.' |
        cat - ./*.claim >Claims.v && coqc "${library[@]}" Claims.v
}

instances_assume_only_integers() {
    theorems F*.v | assumes_only "$integer_axioms" F*.v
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

# check NAME [COMMAND...]: the command defaults to the function of that name.
check() {
    local name=$1 log=$work/logs/$1.log
    (($# == 1)) || shift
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
check build || exit 1
statements=()
while IFS= read -r file; do statements+=("$file"); done < <(find "$work/proofs" -name Statements.v | sort)

# Three lanes of about equal length.
check coqchk independent_check &
check F14_llt published llt 14 &

check audits_catch_planted_assumptions
check general_theorems_are_closed
check replay_theorems_assume_only_integers
for n in {1..13}; do check "F${n}_llt" published llt "$n"; done
for n in {1..12}; do check "F${n}_pepin" published pepin "$n"; done
check seed_8 other_seed 8 6
check seed_above_the_modulus other_seed 257005 3
for test in llt pepin; do
    check "changed_${test}_residue_is_refused" tampered "$test" residue "$change_first_residue"
    check "changed_${test}_verdict_is_refused" tampered "$test" verdict "$change_verdict"
done
wait
check instances_prove_the_known_verdicts
check instances_assume_only_integers

[[ ! -e $work/failed ]]
