(** The Lehmer sequences for P = sqrt R and Q.

    [U] and [V] are the barred sequences of Reix's paper: the Lucas terms with
    the factor sqrt R removed, which U has at even indices and V at odd ones.
    Indices are integers, so that they mix with moduli without conversions;
    only the non-negative ones mean anything. *)

From Coq Require Import ZArith Lia.
Local Open Scope Z_scope.

Definition discriminant (R Q : Z) : Z := R - 4 * Q.

(** The sequence x(0), x(1), x(n+2) = c(n) x(n+1) - Q x(n), as pairs of neighbours. *)
Fixpoint neighbours (c : Z -> Z) (Q x0 x1 : Z) (n : nat) : Z * Z :=
  match n with
  | O => (x0, x1)
  | S k => let (x, y) := neighbours c Q x0 x1 k in (y, c (Z.of_nat k) * y - Q * x)
  end.

Definition recurrent c Q x0 x1 (n : Z) : Z := fst (neighbours c Q x0 x1 (Z.to_nat n)).

Definition U (R Q : Z) : Z -> Z := recurrent (fun n => if Z.even n then 1 else R) Q 0 1.
Definition V (R Q : Z) : Z -> Z := recurrent (fun n => if Z.even n then R else 1) Q 2 1.

Lemma recurrent_step c Q x0 x1 n : 0 <= n ->
  recurrent c Q x0 x1 (n + 2) = c n * recurrent c Q x0 x1 (n + 1) - Q * recurrent c Q x0 x1 n.
Proof.
  intros Hn. unfold recurrent.
  replace (Z.to_nat (n + 2)) with (S (S (Z.to_nat n))) by lia.
  replace (Z.to_nat (n + 1)) with (S (Z.to_nat n)) by lia.
  cbn [neighbours]. destruct (neighbours c Q x0 x1 (Z.to_nat n)).
  now rewrite Z2Nat.id.
Qed.

Lemma U_0 R Q : U R Q 0 = 0. Proof. reflexivity. Qed.
Lemma U_1 R Q : U R Q 1 = 1. Proof. reflexivity. Qed.
Lemma V_0 R Q : V R Q 0 = 2. Proof. reflexivity. Qed.
Lemma V_1 R Q : V R Q 1 = 1. Proof. reflexivity. Qed.

Lemma U_step R Q n : 0 <= n ->
  U R Q (n + 2) = (if Z.even n then 1 else R) * U R Q (n + 1) - Q * U R Q n.
Proof. apply (recurrent_step (fun n => if Z.even n then 1 else R)). Qed.

Lemma V_step R Q n : 0 <= n ->
  V R Q (n + 2) = (if Z.even n then R else 1) * V R Q (n + 1) - Q * V R Q n.
Proof. apply (recurrent_step (fun n => if Z.even n then R else 1)). Qed.

Lemma U_2 R Q : U R Q 2 = 1.
Proof. change (1 * 1 - Q * 0 = 1). ring. Qed.

Lemma V_2 R Q : V R Q 2 = R - 2 * Q.
Proof. change (R * 1 - Q * 2 = R - 2 * Q). ring. Qed.

Lemma U_3 R Q : U R Q 3 = R - Q.
Proof. change (R * U R Q 2 - Q * 1 = R - Q). rewrite U_2. ring. Qed.

Global Opaque U V.

Lemma one_step_induction (P : Z -> Prop) :
  P 0 -> (forall n, 0 <= n -> P n -> P (n + 1)) -> forall n, 0 <= n -> P n.
Proof. apply natlike_ind. Qed.

Lemma two_step_induction (P : Z -> Prop) :
  P 0 -> P 1 -> (forall n, 0 <= n -> P n -> P (n + 1) -> P (n + 2)) ->
  forall n, 0 <= n -> P n.
Proof.
  intros H0 H1 Hstep.
  assert (Hpair : forall n, 0 <= n -> P n /\ P (n + 1)).
  { apply one_step_induction; [now split|].
    intros n Hn [Hthis Hnext]. replace (n + 1 + 1) with (n + 2) by ring. auto. }
  intros n Hn. now apply Hpair.
Qed.

(** Splits the goal into one case for each parity of the indices that it mentions. *)
Ltac parities :=
  repeat first [rewrite Z.even_add | rewrite Z.even_sub | rewrite Z.even_mul];
  cbn [Z.even];
  repeat match goal with |- context [Z.even ?n] => destruct (Z.even n) eqn:? end;
  cbn [Bool.eqb andb orb negb].
