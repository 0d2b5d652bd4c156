(** Elementary facts about Fermat numbers, and their Jacobi symbols. *)

From Coq Require Import ZArith Znumtheory List Lia.
From Fermatcert Require Import Definitions Congruence Products Legendre Jacobi.
Open Scope Z_scope.

Lemma pow2_nat k : Z.of_nat (2 ^ k) = 2 ^ Z.of_nat k.
Proof. apply Nat2Z.inj_pow. Qed.

Lemma pow2_succ k : 2 ^ Z.of_nat (S k) = 2 * 2 ^ Z.of_nat k.
Proof. rewrite Nat2Z.inj_succ. apply Z.pow_succ_r. lia. Qed.

Lemma pow2_positive k : 0 < 2 ^ Z.of_nat k.
Proof. apply Z.pow_pos_nonneg; lia. Qed.

Lemma F_nat n : F n = 2 ^ Z.of_nat (2 ^ n) + 1.
Proof. now rewrite pow2_nat. Qed.

Lemma F_succ n : F (S n) = (F n - 1) * (F n - 1) + 1.
Proof.
  unfold F. pose proof (pow2_positive n).
  rewrite pow2_succ, (Z.mul_comm 2), Z.pow_mul_r, Z.pow_2_r by lia. ring.
Qed.

Lemma F_gt_2 n : 2 < F n.
Proof. induction n as [| n IH]; [easy | rewrite F_succ; nia]. Qed.

(** Modulo d, the Fermat numbers from F_k on stay in any set that the recurrence keeps. *)
Lemma F_residues d (P : Z -> Prop) k n :
  P (F k mod d) -> (forall r, P r -> P (((r - 1) * (r - 1) + 1) mod d)) -> (k <= n)%nat -> P (F n mod d).
Proof.
  intros Hfirst Hnext. induction 1 as [| n _ IH]; [exact Hfirst |].
  apply Hnext in IH. erewrite (proj1 (congruent_mod d _ _)); [exact IH |].
  now rewrite F_succ, mod_congruent.
Qed.

Lemma F_odd n : F n mod 2 = 1.
Proof. apply (F_residues 2 (fun r => r = 1) 0); [easy | now intros r -> | lia]. Qed.

Lemma F_mod_4 n : (1 <= n)%nat -> F n mod 4 = 1.
Proof. apply (F_residues 4 (fun r => r = 1)); [easy | now intros r ->]. Qed.

Lemma F_mod_8 n : (2 <= n)%nat -> F n mod 8 = 1.
Proof. apply (F_residues 8 (fun r => r = 1)); [easy | now intros r ->]. Qed.

Lemma F_half n : F n / 2 = 2 ^ Z.of_nat (2 ^ n - 1).
Proof.
  pose proof (Nat.pow_nonzero 2 n). rewrite F_nat.
  destruct (2 ^ n)%nat as [| k]; [lia |].
  rewrite pow2_succ, Nat.sub_succ, Nat.sub_0_r. div_lia.
Qed.

Lemma exponent_ge_2 n : (1 <= n -> 2 <= 2 ^ n)%nat.
Proof. now apply (Nat.pow_le_mono_r 2 1). Qed.

Lemma jacobi_F_flip a n : (1 <= n)%nat -> a mod 2 = 1 -> 0 < a ->
  compute_jacobi 10 (F n mod a) a = Some (-1) -> jacobi a (F n) (-1).
Proof.
  intros Hn Hodd Ha H. pose proof (F_gt_2 n). pose proof (F_mod_4 n Hn).
  replace (-1) with (sign (a / 2 * (F n / 2)) * -1).
  - apply jacobi_reciprocity; [lia | apply F_odd | exact Hodd |].
    apply (jacobi_congruent _ (F n mod a)); [now rewrite mod_congruent |].
    now apply (compute_jacobi_sound 10).
  - unfold sign. replace (F n / 2) with (2 * (F n / 4)) by div_lia.
    now rewrite !Z.even_mul, Bool.orb_true_r.
Qed.

Theorem jacobi_3_F n : (1 <= n)%nat -> jacobi 3 (F n) (-1).
Proof.
  intros Hn. apply jacobi_F_flip; try easy.
  now rewrite (F_residues 3 (fun r => r = 2) 1 n) by (easy || now intros r ->).
Qed.

Theorem jacobi_7_F n : (1 <= n)%nat -> jacobi 7 (F n) (-1).
Proof.
  intros Hn. apply jacobi_F_flip; try easy.
  destruct (F_residues 7 (fun r => r = 3 \/ r = 5) 1 n) as [-> | ->]; auto.
  intros r [-> | ->]; auto.
Qed.

Lemma jacobi_5_F n : (2 <= n)%nat -> jacobi 5 (F n) (-1).
Proof.
  intros Hn. apply jacobi_F_flip; [lia | easy.. |].
  now rewrite (F_residues 5 (fun r => r = 2) 2 n) by (easy || now intros r ->).
Qed.

Lemma jacobi_2_F n : (2 <= n)%nat -> jacobi 2 (F n) 1.
Proof.
  intros Hn. pose proof (F_gt_2 n). pose proof (F_mod_8 n Hn).
  change 1 with (sign 0). rewrite (sign_parity 0 ((F n + 1) / 4)) by div_lia.
  apply jacobi_2; [lia | apply F_odd].
Qed.

Theorem seed_5_qualifies n : (1 <= n)%nat -> qualifies 5 n.
Proof. split; [now apply jacobi_3_F | now apply jacobi_7_F]. Qed.

Theorem seed_8_qualifies n : (2 <= n)%nat -> qualifies 8 n.
Proof.
  intros Hn. split.
  - apply (jacobi_mul 2 3 _ 1 (-1)); auto using F_odd, jacobi_2_F, jacobi_3_F with arith.
  - apply (jacobi_mul 2 5 _ 1 (-1)); auto using F_odd, jacobi_2_F, jacobi_5_F.
Qed.

Corollary legendre_3_F n : (1 <= n)%nat -> prime (F n) -> legendre 3 (F n) = -1.
Proof. auto using jacobi_legendre, jacobi_3_F. Qed.

Corollary legendre_7_F n : (1 <= n)%nat -> prime (F n) -> legendre 7 (F n) = -1.
Proof. auto using jacobi_legendre, jacobi_7_F. Qed.
