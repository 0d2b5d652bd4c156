(** Powers and orders in a commutative monoid. *)

From Coq Require Import Arith List Lia.
From Coq Require Export Setoid Morphisms.
From Fermatcert Require Import Products.
Local Open Scope nat_scope.

Record monoid := {
  element :> Type;
  same : element -> element -> Prop;
  times : element -> element -> element;
  one : element;
  same_equivalence : Equivalence same;
  times_proper : Proper (same ==> same ==> same) times;
  times_assoc : forall x y z, same (times x (times y z)) (times (times x y) z);
  times_comm : forall x y, same (times x y) (times y x);
  one_times : forall x, same (times one x) x
}.
#[global] Existing Instances same_equivalence times_proper.
Arguments same {_}.
Arguments times {_}.
Arguments one {_}.

Fixpoint power {G : monoid} (x : G) (e : nat) : G :=
  match e with
  | O => one
  | S e => times x (power x e)
  end.

Infix "=~" := same (at level 70).
Infix "**" := times (at level 40, left associativity).
Infix "^^" := power (at level 30, right associativity).

#[global] Instance power_proper (G : monoid) : Proper (same ==> eq ==> same) (@power G).
Proof. intros x y H e _ <-. induction e as [| e IH]; [reflexivity | now apply times_proper]. Qed.

Section Powers.
  Context {G : monoid}.
  Implicit Types x y z g : G.

  Lemma times_one x : x ** one =~ x.
  Proof. now rewrite times_comm, one_times. Qed.

  Lemma times_shuffle (w : G) x y z : (w ** x) ** (y ** z) =~ (w ** y) ** (x ** z).
  Proof. now rewrite <- !times_assoc, (times_assoc G x), (times_comm G x), <- times_assoc. Qed.

  Lemma power_1 x : x ^^ 1 =~ x.
  Proof. apply times_one. Qed.

  Lemma power_2 x : x ^^ 2 =~ x ** x.
  Proof. cbn. now rewrite times_one. Qed.

  Lemma power_one e : (one : G) ^^ e =~ one.
  Proof. induction e as [| e IH]; cbn; [reflexivity | now rewrite one_times]. Qed.

  Lemma power_add x a b : x ^^ (a + b) =~ x ^^ a ** x ^^ b.
  Proof. induction a as [| a IH]; cbn; [now rewrite one_times | now rewrite IH, times_assoc]. Qed.

  Lemma power_times x y e : (x ** y) ^^ e =~ x ^^ e ** y ^^ e.
  Proof. induction e as [| e IH]; cbn; [now rewrite one_times | now rewrite IH, times_shuffle]. Qed.

  Lemma power_mul x a b : x ^^ (a * b) =~ (x ^^ a) ^^ b.
  Proof.
    induction a as [| a IH]; cbn; [now rewrite power_one | now rewrite power_add, power_times, IH].
  Qed.

  Lemma power_comm x a b : (x ^^ a) ^^ b =~ (x ^^ b) ^^ a.
  Proof. now rewrite <- !power_mul, Nat.mul_comm. Qed.

  Lemma power_double x k : x ^^ (2 ^ S k) =~ x ^^ (2 ^ k) ** x ^^ (2 ^ k).
  Proof. now rewrite Nat.pow_succ_r', Nat.mul_comm, power_mul, power_2. Qed.

  Lemma killed_by_multiple x a b : Nat.divide a b -> x ^^ a =~ one -> x ^^ b =~ one.
  Proof. intros [k ->] H. now rewrite Nat.mul_comm, power_mul, H, power_one. Qed.

  Lemma killed_by_higher x a b : a <= b -> x ^^ (2 ^ a) =~ one -> x ^^ (2 ^ b) =~ one.
  Proof.
    intros Hle. apply killed_by_multiple. exists (2 ^ (b - a)).
    rewrite <- Nat.pow_add_r. f_equal. lia.
  Qed.

  (** If 2^(k+1) kills g and 2^k does not, then only multiples of 2^(k+1) kill it. *)
  Lemma two_power_order k : forall g e,
    g ^^ (2 ^ S k) =~ one -> ~ g ^^ (2 ^ k) =~ one -> g ^^ e =~ one -> Nat.divide (2 ^ S k) e.
  Proof.
    induction k as [k IH] using lt_wf_ind. intros g e Hkills Hspares He.
    destruct (Nat.Even_or_Odd e) as [[h ->] | [h ->]].
    - rewrite Nat.pow_succ_r'. apply Nat.mul_divide_mono_l.
      destruct k as [| k]; [apply Nat.divide_1_l |].
      apply (IH k (le_n _) (g ^^ 2)); now rewrite <- power_mul.
    - contradict Hspares. apply (killed_by_multiple _ _ (2 ^ S k * h + 2 ^ k)) in He.
      + now rewrite power_add, power_mul, Hkills, power_one, one_times in He.
      + exists (2 ^ k). rewrite Nat.pow_succ_r'. ring.
  Qed.

  Lemma powers_distinct k g i j :
    g ^^ (2 ^ S k) =~ one -> ~ g ^^ (2 ^ k) =~ one ->
    i < 2 ^ S k -> j < 2 ^ S k -> g ^^ i =~ g ^^ j -> i = j.
  Proof.
    intros Hkills Hspares Hi Hj Hsame.
    destruct (two_power_order k g (i + (2 ^ S k - j)) Hkills Hspares) as [[| [| c]] Hc]; [| lia..].
    rewrite power_add, Hsame, <- power_add. now replace (j + _) with (2 ^ S k) by lia.
  Qed.

  (** An element of order 2^(k+1) needs that much room. [code] numbers the elements. *)
  Lemma order_at_most_size (code : G -> nat) size k g :
    (forall x, code x < size) -> (forall x y, code x = code y -> x =~ y) ->
    g ^^ (2 ^ S k) =~ one -> ~ g ^^ (2 ^ k) =~ one -> 2 ^ S k <= size.
  Proof.
    intros Hsmall Hinjective Hkills Hspares.
    rewrite <- (seq_length size 0), <- (seq_length (2 ^ S k) 0), <- (map_length (fun i => code (g ^^ i))).
    apply NoDup_incl_length.
    - apply NoDup_map_injective; [| apply seq_NoDup]. intros i j. rewrite !in_seq. intros Hi Hj H.
      apply (powers_distinct k g); auto; lia.
    - intros c Hc. apply in_map_iff in Hc as (i & <- & _). apply in_seq. specialize (Hsmall (g ^^ i)). lia.
  Qed.
End Powers.
