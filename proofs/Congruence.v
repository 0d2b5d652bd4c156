(** Congruence of integers, set up for [rewrite]. *)

From Coq Require Import ZArith Znumtheory Zpow_facts Lia.
From Coq Require Export Setoid Morphisms.
Open Scope Z_scope.

Definition congruent (N a b : Z) : Prop := (N | a - b).
Notation "a == b '[mod' N ]" := (congruent N a b) (at level 70, b at next level).

#[global] Instance congruent_equivalence N : Equivalence (congruent N).
Proof.
  split.
  - intros a. exists 0. ring.
  - intros a b [k H]. exists (- k). lia.
  - intros a b c [k H] [l G]. exists (k + l). lia.
Qed.

#[global] Instance add_congruent N : Proper (congruent N ==> congruent N ==> congruent N) Z.add.
Proof. intros a b [k H] c d [l G]. exists (k + l). lia. Qed.

#[global] Instance sub_congruent N : Proper (congruent N ==> congruent N ==> congruent N) Z.sub.
Proof. intros a b [k H] c d [l G]. exists (k - l). lia. Qed.

#[global] Instance opp_congruent N : Proper (congruent N ==> congruent N) Z.opp.
Proof. intros a b [k H]. exists (- k). lia. Qed.

#[global] Instance mul_congruent N : Proper (congruent N ==> congruent N ==> congruent N) Z.mul.
Proof.
  intros a b [k H] c d [l G]. exists (k * c + b * l).
  replace (a * c - b * d) with ((a - b) * c + b * (c - d)) by ring. rewrite H, G. ring.
Qed.

#[global] Instance pow_congruent N : Proper (congruent N ==> eq ==> congruent N) Z.pow.
Proof.
  intros a b H e _ <-. destruct (Z.lt_ge_cases e 0) as [He | He].
  - now rewrite !Z.pow_neg_r.
  - pattern e. apply natlike_ind; [reflexivity | | exact He].
    intros i Hi IH. rewrite !Z.pow_succ_r by exact Hi. now apply mul_congruent.
Qed.

Lemma eq_congruent N a b : a = b -> a == b [mod N].
Proof. now intros ->. Qed.

Lemma congruent_0 N a : a == 0 [mod N] <-> (N | a).
Proof. unfold congruent. now rewrite Z.sub_0_r. Qed.

Lemma modulus_congruent N : N == 0 [mod N].
Proof. apply congruent_0, Z.divide_refl. Qed.

Lemma mod_congruent N a : a mod N == a [mod N].
Proof. exists (- (a / N)). pose proof (Z_div_mod_eq_full a N). lia. Qed.

Lemma congruent_mod N a b : a == b [mod N] <-> a mod N = b mod N.
Proof.
  split.
  - intros [k H]. replace a with (b + k * N) by lia. apply Z_mod_plus_full.
  - intros H. rewrite <- (mod_congruent N a), H. apply mod_congruent.
Qed.

Lemma congruent_divisor d N a b : (d | N) -> a == b [mod N] -> a == b [mod d].
Proof. apply Z.divide_trans. Qed.

Lemma congruent_close N a b : a == b [mod N] -> - N < a - b < N -> a = b.
Proof. intros [k H] Hclose. assert (k = 0) by nia. lia. Qed.

Lemma congruent_cancel p c a b :
  prime p -> ~ (p | c) -> c * a == c * b [mod p] -> a == b [mod p].
Proof.
  unfold congruent. rewrite <- Z.mul_sub_distr_l. intros Hp Hc H.
  now destruct (prime_mult p Hp _ _ H).
Qed.

Lemma not_divide_small p x : 0 < x < p -> ~ (p | x).
Proof. intros Hx H. apply Z.divide_pos_le in H; lia. Qed.
