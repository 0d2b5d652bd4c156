(** Finite products, ranges and signs. *)

From Coq Require Import ZArith Znumtheory List Permutation Lia.
From Fermatcert Require Import Definitions Congruence.
Import ListNotations.
Open Scope Z_scope.

(** Lets [lia] reason about division by constants. *)
Ltac div_lia := Z.div_mod_to_equations; lia.

Definition sign (e : Z) : Z := if Z.even e then 1 else -1.

Lemma sign_add a b : sign (a + b) = sign a * sign b.
Proof. unfold sign. rewrite Z.even_add. now destruct (Z.even a), (Z.even b). Qed.

Lemma sign_cases e : e mod 2 = 0 /\ sign e = 1 \/ e mod 2 = 1 /\ sign e = -1.
Proof. unfold sign. rewrite Zmod_even. destruct (Z.even e); auto. Qed.

Lemma sign_parity a b : a mod 2 = b mod 2 -> sign a = sign b.
Proof. pose proof (sign_cases a). pose proof (sign_cases b). lia. Qed.

Lemma sign_square e : sign e * sign e = 1.
Proof. unfold sign. now destruct (Z.even e). Qed.

Lemma product_cons x l : product (x :: l) = x * product l.
Proof. reflexivity. Qed.

Lemma product_app l k : product (l ++ k) = product l * product k.
Proof.
  induction l as [| x l IH]; cbn [app].
  - symmetry. apply Z.mul_1_l.
  - rewrite !product_cons, IH. ring.
Qed.

Lemma product_permutation l k : Permutation l k -> product l = product k.
Proof. induction 1; rewrite ?product_cons; solve [congruence | ring]. Qed.

Lemma product_ext {A} (f g : A -> Z) l :
  (forall x, In x l -> f x = g x) -> product (map f l) = product (map g l).
Proof. intros H. f_equal. now apply map_ext_in. Qed.

Lemma product_congruent {A} N (f g : A -> Z) l :
  (forall x, f x == g x [mod N]) -> product (map f l) == product (map g l) [mod N].
Proof.
  intros H. induction l as [| x l IH]; [reflexivity |].
  cbn [map]. now rewrite !product_cons, IH, H.
Qed.

Lemma product_mul {A} (f g : A -> Z) l :
  product (map (fun x => f x * g x) l) = product (map f l) * product (map g l).
Proof.
  induction l as [| x l IH]; [reflexivity |]. cbn [map]. rewrite !product_cons, IH. ring.
Qed.

Lemma product_constant {A} c (l : list A) :
  product (map (fun _ => c) l) = c ^ Z.of_nat (length l).
Proof.
  induction l as [| x l IH]; [reflexivity |]. cbn [map length].
  now rewrite product_cons, IH, Nat2Z.inj_succ, Z.pow_succ_r by lia.
Qed.

Lemma product_ones {A} (f : A -> Z) l : (forall x, In x l -> f x = 1) -> product (map f l) = 1.
Proof. intros H. rewrite (product_ext _ _ _ H), product_constant. apply Z.pow_1_l. lia. Qed.

Lemma product_swap {A B} (f : A -> B -> Z) l k :
  product (map (fun x => product (map (f x) k)) l) =
  product (map (fun y => product (map (fun x => f x y) l)) k).
Proof.
  induction l as [| x l IH]; cbn [map].
  - symmetry. now apply product_ones.
  - rewrite product_cons, IH, <- product_mul. reflexivity.
Qed.

Lemma product_of_signs {A} (f : A -> Z) l : exists e, product (map (fun x => sign (f x)) l) = sign e.
Proof.
  induction l as [| x l [e IH]]; [now exists 0 |].
  exists (f x + e). cbn [map]. now rewrite product_cons, IH, sign_add.
Qed.

Lemma prime_divides_product p l : prime p -> (p | product l) -> exists x, In x l /\ (p | x).
Proof.
  intros Hp. induction l as [| x l IH]; intros H.
  - pose proof (prime_ge_2 p Hp). apply not_divide_small in H; [easy | cbn; lia].
  - destruct (prime_mult p Hp _ _ H) as [Hx | Hl].
    + exists x. split; [now left | exact Hx].
    + destruct (IH Hl) as (y & Hy & Hdivides). exists y. split; [now right | exact Hdivides].
Qed.

(** The list 1, ..., h. *)
Definition range (h : Z) : list Z := map Z.of_nat (seq 1 (Z.to_nat h)).

Lemma in_range h x : In x (range h) <-> 1 <= x <= h.
Proof.
  unfold range. rewrite in_map_iff. split.
  - intros (i & <- & Hi). apply in_seq in Hi. lia.
  - intros Hx. exists (Z.to_nat x). rewrite in_seq. lia.
Qed.

Lemma range_length h : length (range h) = Z.to_nat h.
Proof. unfold range. now rewrite map_length, seq_length. Qed.

Lemma NoDup_map_injective {A B} (f : A -> B) l :
  (forall x y, In x l -> In y l -> f x = f y -> x = y) -> NoDup l -> NoDup (map f l).
Proof.
  intros Hf Hl. induction Hl as [| x l Hx Hl IH]; cbn [map]; constructor.
  - rewrite in_map_iff. intros (y & Hsame & Hy).
    apply Hx. rewrite <- (Hf y x); auto with datatypes.
  - auto with datatypes.
Qed.

Lemma range_NoDup h : NoDup (range h).
Proof. apply NoDup_map_injective; [lia | apply seq_NoDup]. Qed.

(** Computes a product over a range from its closed form [g]. *)
Lemma product_range (f g : Z -> Z) h :
  g 0 = 1 -> (forall x, 0 <= x -> g (x + 1) = g x * f (x + 1)) -> 0 <= h ->
  product (map f (range h)) = g h.
Proof.
  intros Hzero Hnext Hh. rewrite <- (Z2Nat.id h Hh) at 2. unfold range.
  induction (Z.to_nat h) as [| i IH]; [now symmetry |].
  rewrite seq_S, !map_app, product_app, IH. cbn [map product fold_right Nat.add].
  rewrite Nat2Z.inj_succ, <- Z.add_1_r, Hnext by lia. ring.
Qed.
