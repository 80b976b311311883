"""Whisper's published weights, as the 8-bit model that faster-whisper runs.

CTranslate2's own converter needs PyTorch and Transformers, which are far larger than the model.
This fills in the same specification from the file of weights.
"""

import json
import shutil
from pathlib import Path
from typing import Any

import numpy as np
from ctranslate2.specs import WhisperSpec
from safetensors.numpy import load_file

from scorify.core.arrays import Floats

TIMESTAMP_STEP_S = 0.02
Weights = dict[str, Floats]


def convert(source: Path, target: Path) -> None:
    """From a folder in the layout of Transformers into an empty one."""
    shape = _read_json(source / "config.json")
    generation = _read_json(source / "generation_config.json")
    weights = load_file(source / "model.safetensors")
    spec = WhisperSpec(
        shape["encoder_layers"],
        shape["encoder_attention_heads"],
        shape["decoder_layers"],
        shape["decoder_attention_heads"],
    )
    _fill_encoder(spec.encoder, weights)
    _fill_decoder(spec.decoder, weights)
    spec.config.suppress_ids = generation["suppress_tokens"]
    spec.config.suppress_ids_begin = generation["begin_suppress_tokens"]
    spec.config.alignment_heads = generation["alignment_heads"]
    spec.config.lang_ids = sorted(generation.get("lang_to_id", {}).values())
    spec.register_vocabulary(_vocabulary(source / "tokenizer.json", shape["vocab_size"]))
    spec.validate()
    spec.optimize(quantization="int8")
    spec.save(str(target))
    for name in ("tokenizer.json", "preprocessor_config.json"):
        shutil.copyfile(source / name, target / name)


def _read_json(path: Path) -> Any:
    return json.loads(path.read_bytes())


def _vocabulary(path: Path, size: int) -> list[str]:
    """The tokens of time come last, and some tokenizers do not list them."""
    tokenizer = _read_json(path)
    added = {token["content"]: token["id"] for token in tokenizer["added_tokens"]}
    ids = tokenizer["model"]["vocab"] | added
    tokens = sorted(ids, key=ids.get)[:size]
    return tokens + [f"<|{step * TIMESTAMP_STEP_S:.2f}|>" for step in range(size - len(tokens))]


def _fill_encoder(encoder: Any, weights: Weights) -> None:
    _fill_linear(encoder.conv1, weights, "model.encoder.conv1")
    _fill_linear(encoder.conv2, weights, "model.encoder.conv2")
    _fill_layers(encoder, weights, "model.encoder")


def _fill_decoder(decoder: Any, weights: Weights) -> None:
    decoder.embeddings.weight = weights["model.decoder.embed_tokens.weight"]
    decoder.projection.weight = weights["model.decoder.embed_tokens.weight"]
    _fill_layers(decoder, weights, "model.decoder")
    for number, layer in enumerate(decoder.layer):
        name = f"model.decoder.layers.{number}.encoder_attn"
        query, key_and_value, output = layer.attention.linear
        _fill_linear(query, weights, f"{name}.q_proj")
        _fill_linear(key_and_value, weights, f"{name}.k_proj", f"{name}.v_proj")
        _fill_linear(output, weights, f"{name}.out_proj")
        _fill_norm(layer.attention.layer_norm, weights, f"{name}_layer_norm")


def _fill_layers(stack: Any, weights: Weights, stack_name: str) -> None:
    """What the encoder and the decoder have in common."""
    stack.position_encodings.encodings = weights[f"{stack_name}.embed_positions.weight"]
    _fill_norm(stack.layer_norm, weights, f"{stack_name}.layer_norm")
    for number, layer in enumerate(stack.layer):
        name = f"{stack_name}.layers.{number}"
        inputs, output = layer.self_attention.linear
        _fill_linear(inputs, weights, *(f"{name}.self_attn.{role}_proj" for role in "qkv"))
        _fill_linear(output, weights, f"{name}.self_attn.out_proj")
        _fill_norm(layer.self_attention.layer_norm, weights, f"{name}.self_attn_layer_norm")
        _fill_linear(layer.ffn.linear_0, weights, f"{name}.fc1")
        _fill_linear(layer.ffn.linear_1, weights, f"{name}.fc2")
        _fill_norm(layer.ffn.layer_norm, weights, f"{name}.final_layer_norm")


def _fill_linear(linear: Any, weights: Weights, *names: str) -> None:
    """Several layers that share an input become one. Whisper's keys have no bias."""
    matrices = [weights.pop(f"{name}.weight") for name in names]
    biases = [
        weights.get(f"{name}.bias", np.zeros(len(matrix), matrix.dtype))
        for name, matrix in zip(names, matrices, strict=True)
    ]
    linear.weight = np.concatenate(matrices)
    linear.bias = np.concatenate(biases)


def _fill_norm(norm: Any, weights: Weights, name: str) -> None:
    norm.gamma = weights[f"{name}.weight"]
    norm.beta = weights[f"{name}.bias"]
