(** Addition, doubling and norm identities. They hold for all R and Q. *)

From Coq Require Import ZArith Lia Bool.
From Fermatcert.lehmer Require Import Sequences.
Local Open Scope Z_scope.

Section Identities.
Variables R Q : Z.
Local Notation U := (U R Q).
Local Notation V := (V R Q).
Local Notation D := (discriminant R Q).

Lemma V_from_U n : 0 <= n -> V n = 2 * U (n + 1) - (if Z.even n then R else 1) * U n.
Proof.
  revert n. apply two_step_induction.
  - rewrite V_0, U_0, U_1. ring.
  - rewrite V_1, U_1, U_2. reflexivity.
  - intros n Hn IH0 IH1. rewrite V_step, IH0, IH1 by lia.
    replace (n + 2 + 1) with (n + 1 + 2) by ring. rewrite (U_step R Q (n + 1)) by lia.
    replace (n + 1 + 1) with (n + 2) by ring. rewrite U_step by lia.
    parities; ring.
Qed.

Lemma U_succ n : 0 <= n -> 2 * U (n + 1) = (if Z.even n then R else 1) * U n + V n.
Proof. intros Hn. rewrite V_from_U by lia. ring. Qed.

Lemma V_succ n : 0 <= n -> 2 * V (n + 1) = (if Z.even n then 1 else R) * V n + D * U n.
Proof.
  intros Hn. rewrite !V_from_U by lia.
  replace (n + 1 + 1) with (n + 2) by ring. rewrite U_step by lia.
  unfold discriminant. parities; ring.
Qed.

Lemma U_add m n : 0 <= m -> 0 <= n ->
  2 * U (m + n) = (if Z.even m && negb (Z.even n) then R else 1) * U m * V n
                + (if negb (Z.even m) && Z.even n then R else 1) * V m * U n.
Proof.
  intros Hm. revert n. apply two_step_induction.
  - rewrite Z.add_0_r, U_0, V_0. parities; ring.
  - rewrite U_succ, U_1, V_1 by lia. parities; ring.
  - intros n Hn IH0 IH1. rewrite Z.add_assoc in IH1.
    rewrite Z.add_assoc, !U_step, V_step by lia.
    transitivity ((if Z.even (m + n) then 1 else R) * (2 * U (m + n + 1)) - Q * (2 * U (m + n))).
    + ring.
    + rewrite IH0, IH1. parities; ring.
Qed.

Lemma V_add m n : 0 <= m -> 0 <= n ->
  2 * V (m + n) = (if Z.even m || Z.even n then 1 else R) * V m * V n
                + (if Z.even m && Z.even n then R else 1) * D * U m * U n.
Proof.
  intros Hm. revert n. apply two_step_induction.
  - rewrite Z.add_0_r, U_0, V_0. parities; ring.
  - rewrite V_succ, U_1, V_1 by lia. parities; ring.
  - intros n Hn IH0 IH1. rewrite Z.add_assoc in IH1.
    rewrite Z.add_assoc, U_step, !V_step by lia.
    transitivity ((if Z.even (m + n) then R else 1) * (2 * V (m + n + 1)) - Q * (2 * V (m + n))).
    + ring.
    + rewrite IH0, IH1. parities; ring.
Qed.

(** An addition law without the factor 2, for arguments about divisibility. *)
Lemma U_add_succ m n : 0 <= m -> 0 <= n ->
  U (m + 1 + n) = (if Z.even m || Z.even n then 1 else R) * U (m + 1) * U (n + 1)
                - (if Z.even m && Z.even n then R else 1) * Q * U m * U n.
Proof.
  intros Hm Hn. apply (Z.mul_reg_l _ _ 2); [lia|].
  rewrite U_add, !V_from_U by lia.
  replace (m + 1 + 1) with (m + 2) by ring. rewrite U_step by lia.
  parities; ring.
Qed.

Lemma norm n : 0 <= n ->
  (if Z.even n then 1 else R) * V n ^ 2 - (if Z.even n then R else 1) * D * U n ^ 2 = 4 * Q ^ n.
Proof.
  revert n. apply one_step_induction.
  - rewrite U_0, V_0. cbn [Z.even]. ring.
  - intros n Hn IH. rewrite Z.pow_add_r by lia.
    transitivity (Q * (4 * Q ^ n)); [|ring].
    rewrite <- IH, !V_from_U by lia.
    replace (n + 1 + 1) with (n + 2) by ring. rewrite U_step by lia.
    unfold discriminant. parities; ring.
Qed.

Lemma U_double n : 0 <= n -> U (2 * n) = U n * V n.
Proof.
  intros Hn. apply (Z.mul_reg_l _ _ 2); [lia|].
  rewrite <- (Z.add_diag n), U_add by lia. parities; ring.
Qed.

Lemma V_double n : 0 <= n -> V (2 * n) = (if Z.even n then 1 else R) * V n ^ 2 - 2 * Q ^ n.
Proof.
  intros Hn. apply (Z.mul_reg_l _ _ 2); [lia|].
  transitivity (2 * (if Z.even n then 1 else R) * V n ^ 2 - 4 * Q ^ n); [|ring].
  rewrite <- (Z.add_diag n), V_add, <- norm by lia. parities; ring.
Qed.

Lemma V_double_from_U n : 0 <= n ->
  V (2 * n) = (if Z.even n then R else 1) * D * U n ^ 2 + 2 * Q ^ n.
Proof. intros Hn. rewrite V_double by lia. generalize (norm n Hn). lia. Qed.

(** Terms of one parity obey a recurrence with constant integer coefficients. *)
Lemma U_skip n : 0 <= n -> U (n + 4) = (R - 2 * Q) * U (n + 2) - Q ^ 2 * U n.
Proof.
  intros Hn. replace (n + 4) with (n + 2 + 2) by ring. rewrite (U_step R Q (n + 2)) by lia.
  replace (n + 2 + 1) with (n + 1 + 2) by ring. rewrite (U_step R Q (n + 1)) by lia.
  replace (n + 1 + 1) with (n + 2) by ring. rewrite U_step by lia.
  parities; ring.
Qed.

End Identities.

(** Replacing (R, Q) by (D, -Q) exchanges the two sequences at odd indices. *)
Lemma twin R Q n : 0 <= n ->
  U (discriminant R Q) (- Q) n = (if Z.even n then U R Q n else V R Q n) /\
  V (discriminant R Q) (- Q) n = (if Z.even n then V R Q n else U R Q n).
Proof.
  revert n. apply one_step_induction.
  - now rewrite !U_0, !V_0.
  - intros n Hn [IHU IHV].
    generalize (U_succ R Q n Hn), (V_succ R Q n Hn).
    generalize (U_succ (discriminant R Q) (- Q) n Hn), (V_succ (discriminant R Q) (- Q) n Hn).
    rewrite IHU, IHV. unfold discriminant. parities; lia.
Qed.
