(** The definitions that the proofs work with.

    Statements.v repeats them so that it can be read alone; the kernel checks that the two agree. *)

From Coq Require Import ZArith Znumtheory List.
Open Scope Z_scope.

Definition F (n : nat) : Z := 2 ^ 2 ^ Z.of_nat n + 1.

(** [llt seed i] is S_i. *)
Fixpoint llt (seed : Z) (i : nat) : Z :=
  match i with
  | O => seed
  | S j => llt seed j * llt seed j - 2
  end.

Definition legendre (a p : Z) : Z :=
  let residues := map Z.of_nat (seq 0 (Z.to_nat p)) in
  if a mod p =? 0 then 0
  else if existsb (fun x => (x * x) mod p =? a mod p) residues then 1
  else -1.

Definition product (l : list Z) : Z := fold_right Z.mul 1 l.

(** [jacobi a N j] says that (a/N) = j. *)
Definition jacobi (a N j : Z) : Prop :=
  exists ps, Forall prime ps /\ product ps = N /\ product (map (legendre a) ps) = j.

Definition qualifies (seed : Z) (n : nat) : Prop :=
  jacobi (seed - 2) (F n) (-1) /\ jacobi (seed + 2) (F n) (-1).
